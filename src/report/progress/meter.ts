const SAMPLE_EVERY = 250
const SAMPLES = 40
const SHORTEST_STALL = 3000

/** The pace of one run. The recent rate spans ten seconds or more: the last forty outcomes, when they are rare. */
export class Meter {
  /** Their times leave out the time for which the work was stopped. */
  private readonly samples: Array<{ readonly at: number; readonly done: number }>
  private done = 0
  private waitsSince: number
  private stoppedAt: number | undefined = undefined
  private timeStopped = 0

  /** Without `sawStart`, the run began at some unknown time before `madeAt`. */
  constructor(
    private readonly madeAt: number,
    private readonly sawStart: boolean
  ) {
    this.samples = [{ at: madeAt, done: 0 }]
    this.waitsSince = madeAt
  }

  /** The time since the run began, if that is known. */
  elapsed(now: number): number | undefined {
    return this.sawStart ? now - this.madeAt : undefined
  }

  record(now: number, done: number): void {
    if (done === this.done) return
    this.done = done
    this.waitsSince = now
    const at = this.workingTime(now)
    // Nobody knows how long the first outcomes took, so the rate counts from the last of them.
    if (!this.sawStart && now - this.madeAt < SAMPLE_EVERY) this.samples[0] = { at, done }
    if (at - this.samples[this.samples.length - 1].at < SAMPLE_EVERY) return
    if (this.samples.push({ at, done }) > SAMPLES + 1) this.samples.shift()
  }

  /** The time from now until `start` does not count towards the rate. */
  stop(now: number): void {
    this.stoppedAt ??= now
  }

  /** Work goes on after a break, so the wait for an outcome counts from now. */
  start(now: number): void {
    this.timeStopped += now - (this.stoppedAt ?? now)
    this.stoppedAt = undefined
    this.waitsSince = now
  }

  /** Outcomes a second, of late. Undefined until there is enough to go by. */
  recentRate(now: number): number | undefined {
    const [oldest] = this.samples
    const span = this.workingTime(now) - oldest.at
    return this.done > oldest.done && span >= SAMPLE_EVERY ? ((this.done - oldest.done) * 1000) / span : undefined
  }

  /** When the run counts as stalled, if no outcome comes. Not by the mean gap: outcomes often come in waves. */
  stallsAt(): number {
    const gaps = this.samples.slice(1).map(({ at }, index) => at - this.samples[index].at)
    // One long gap was itself a stall, and must not hide the next.
    const [longest = 0, secondLongest = longest] = gaps.sort((a, b) => b - a)
    return this.waitsSince + Math.max(SHORTEST_STALL, 2 * secondLongest)
  }

  private workingTime(now: number): number {
    return (this.stoppedAt ?? now) - this.timeStopped
  }
}
