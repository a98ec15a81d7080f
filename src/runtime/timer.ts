import { globals } from './globals'
import { host, now, timeOn, type Timers } from './host'
import { afterHeldWork, isHolding } from './time-slice'

// A longer delay overflows, and fires at once.
const MAX_DELAY = 2 ** 31 - 1
// A real timer can fire a little early, but not by this much. One that does is a fake of a kind that we do not know.
const MAX_EARLY_MS = 20
const MAX_LATE_MS = 2

/** Real timers that rang early and were set again. One that rings on time must not pass those that are due by then. */
const early = /* @__PURE__ */ new Set<Timer>()

/** `dueBy` is the time up to which the owner may act: what is due later must wait for other late timers. */
type OnTime = (dueBy: number) => void

/** Calls back once, and never before `at`. Until then it keeps the process alive, even for `Infinity`. */
export class Timer {
  readonly timers: Timers = host.timers()
  /** A browser's clock is coarse, so timers often have the same time. */
  readonly serial: number = globals.late.made++
  private handle: ReturnType<typeof setTimeout> | undefined = undefined

  constructor(
    readonly at: number,
    private callback: OnTime | undefined,
    delay: number = at - now()
  ) {
    this.set(delay)
  }

  static after(delay: number, callback: OnTime): Timer {
    return new Timer(now() + delay, callback, delay)
  }

  cancel(): void {
    const { clear, forgetful } = this.timers
    if (this.handle !== undefined && !forgetful) clear(this.handle)
    this.handle = this.callback = undefined
  }

  fire(dueBy: number): void {
    const { callback } = this
    this.callback = undefined
    callback?.(dueBy)
  }

  private set(delay: number): void {
    const { set } = this.timers
    const ms = Math.min(Math.max(Math.ceil(delay), 0), MAX_DELAY)
    const expected = ms < delay ? timeOn(this.timers) + ms : this.at
    this.handle = set(() => this.onTimeout(expected), ms)
  }

  private onTimeout(expected: number): void {
    const { timers, at } = this
    this.handle = undefined
    if (this.callback === undefined) return
    let time = timeOn(timers)
    if (expected - time > (timers.fake ? 0 : MAX_EARLY_MS)) {
      timers.lead += expected - time
      time = expected
    }
    if (time < at) {
      if (!timers.fake) early.add(this)
      return this.set(at - time)
    }
    if (timers.fake) return this.fire(time)
    for (const timer of early) if (timer.at <= time && early.delete(timer) && timer !== this) fireLate(timer)
    if (time - at < MAX_LATE_MS && globals.late.timers.length === 0 && !isHolding()) this.fire(time)
    else fireLate(this)
  }
}

/**
 * A late timer waits for one look at I/O and for the tasks that have finished, so that a reply which has arrived beats
 * it. Late timers then fire in the order of their times, each after the microtasks of the one before.
 */
function fireLate(timer: Timer): void {
  globals.late.timers.push(timer)
  globals.late.isSorted = false
  host.turn(() => afterHeldWork(fireEarliest))
}

function fireEarliest(): void {
  const { late } = globals
  if (!late.isSorted) late.timers.sort((a, b) => b.at - a.at || b.serial - a.serial)
  late.isSorted = true
  late.timers.pop()?.fire(Math.min(late.timers.at(-1)?.at ?? Infinity, now()))
}
