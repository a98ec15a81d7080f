import { timeOn, type Timers } from './host'

// A longer delay overflows, and fires at once.
const LONGEST_DELAY = 2 ** 31 - 1
// A real timer can fire a little early, but not by this much. One that does is a fake of a kind that we do not know.
const EARLIEST_MS = 20

/** One of the host's timers. It calls `ring` with the time, and never before `at`. */
export class Alarm {
  private handle: ReturnType<typeof setTimeout> | undefined = undefined

  constructor(
    private readonly timers: Timers,
    readonly at: number,
    delay: number,
    private ring: ((time: number) => void) | undefined
  ) {
    this.arm(delay)
  }

  cancel(): void {
    const { clear, forgetful } = this.timers
    this.ring = undefined
    if (this.handle !== undefined && !forgetful) clear(this.handle)
  }

  private arm(delay: number): void {
    const { set } = this.timers
    const stretch = Math.min(Math.max(Math.ceil(delay), 0), LONGEST_DELAY)
    const endsAt = stretch < delay ? timeOn(this.timers) + stretch : this.at
    this.handle = set(() => this.wake(endsAt), stretch)
  }

  private wake(expected: number): void {
    const { timers, at } = this
    this.handle = undefined
    let time = timeOn(timers)
    if (expected - time > (timers.fake ? 0 : EARLIEST_MS)) {
      timers.lead += expected - time
      time = expected
    }
    if (time < at) this.arm(at - time)
    else this.ring?.(time)
  }
}
