const SAMPLE_EVERY = 250
const SAMPLES = 40

/** The pace of one run. The recent rate spans ten seconds or more: the last forty outcomes, when they are rare. */
export class Meter {
  private readonly samples: Array<{ readonly at: number; readonly done: number }>

  constructor(readonly startedAt: number) {
    this.samples = [{ at: startedAt, done: 0 }]
  }

  record(at: number, done: number): void {
    const last = this.samples[this.samples.length - 1]
    if (done === last.done || at - last.at < SAMPLE_EVERY) return
    if (this.samples.push({ at, done }) > SAMPLES + 1) this.samples.shift()
  }

  /** Outcomes a second, of late. Undefined until there is enough to go by. */
  recentRate(at: number, done: number): number | undefined {
    const [oldest] = this.samples
    const isKnown = done > oldest.done && at - oldest.at >= SAMPLE_EVERY
    return isKnown ? ((done - oldest.done) * 1000) / (at - oldest.at) : undefined
  }
}
