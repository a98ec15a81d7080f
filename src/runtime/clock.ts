import * as Sorted from '../core/collections/sorted'
import { Alarm } from './alarm'
import { isHolding, Lane, pass } from './fairness'
import { host, timeOn, type Timers } from './host'

export const now = (): number => timeOn(host.timers())

const LATE_MS = 2

/** `dueBy` is the time up to which the owner may act: what is due later must wait for other late timers. */
export type Ring = (dueBy: number) => void

let made = 0
/** The real timers that have an alarm of their own. */
let alarms = 0

/** Calls `ring` once, when the clock has reached `at`. Until then it keeps the process alive, even for `Infinity`. */
export class Timer {
  readonly timers: Timers = host.timers()
  readonly serial = made++
  private alarm: Alarm | undefined = undefined

  constructor(
    readonly at: number,
    private ring: Ring | undefined,
    delay: number = at - now()
  ) {
    const { timers } = this
    if (!timers.fake && (delay < 0 || (delay > 0 && alarms >= host.mostAlarms))) joinLine(this)
    else {
      this.alarm = new Alarm(timers, at, delay, this.wake.bind(this))
      if (!timers.fake) alarms++
    }
  }

  static after(delay: number, ring: Ring): Timer {
    return new Timer(now() + delay, ring, delay)
  }

  cancel(): void {
    if (this.ring === undefined) return
    this.ring = undefined
    if (this.alarm === undefined) leaveLine(this)
    else this.dropAlarm()
  }

  fire(dueBy: number): void {
    const { ring } = this
    this.cancel()
    ring?.(dueBy)
  }

  private wake(time: number): void {
    const isNext = (Sorted.first(line)?.at ?? Infinity) > this.at
    if (this.timers.fake || (isNext && isOnTime(this, time))) return this.fire(time)
    this.dropAlarm()
    joinLine(this)
  }

  private dropAlarm(): void {
    this.alarm = void this.alarm?.cancel()
    if (!this.timers.fake) alarms--
  }
}

// The line holds the timers that are late or too many, with one alarm for them all. Those that are late wait for one look
// at I/O, so that a reply which has arrived beats them. Then they fire in the order of their times, each after the
// microtasks of the last, as they would have on time.
const MOST_IN_A_TURN = 256

const lane = /* @__PURE__ */ new Lane()
let line: Sorted.Sorted<Timer> = Sorted.empty
let alarm: Alarm | undefined
let serving = false

const earlier = (a: Timer, b: Timer): number => a.at - b.at || a.serial - b.serial

const isOnTime = ({ at }: Timer, time: number): boolean => time - at < LATE_MS && !serving && !isHolding()

function joinLine(timer: Timer): void {
  line = Sorted.add(line, timer, earlier)
  if (!serving && timer === Sorted.first(line)) serve()
}

// An alarm that is set too early is left alone: to ring for nothing once is cheaper than to move it for every timer.
function leaveLine(timer: Timer): void {
  line = Sorted.remove(line, timer, earlier)
  if (Sorted.isEmpty(line)) alarm = void alarm?.cancel()
}

function serve(): void {
  const first = Sorted.first(line)
  serving = false
  if (first === undefined) return
  const delay = first.at - timeOn(first.timers)
  if (delay <= 0) {
    serving = true
    pass(lane, fireSome)
  } else if (alarm === undefined || alarm.at > first.at) {
    alarm?.cancel()
    alarm = new Alarm(first.timers, first.at, delay, onAlarm)
  }
}

function onAlarm(time: number): void {
  const first = Sorted.first(line)
  alarm = undefined
  if (first !== undefined && isOnTime(first, time)) fireFirst()
  if (!serving) serve()
}

function fireSome(): void {
  let turns = 0
  // Twice as many, since a queue whose timer fires may set one that is late too.
  for (let rest = line; turns < MOST_IN_A_TURN && isDue(Sorted.first(rest)); rest = Sorted.dropFirst(rest)) turns += 2
  while (turns-- > 0) host.turn(fireFirst)
  host.turn(serve)
}

const isDue = (timer: Timer | undefined): boolean => timer !== undefined && timer.at <= timeOn(timer.timers)

function fireFirst(): void {
  const timer = Sorted.first(line)
  if (timer === undefined) return
  const time = timeOn(timer.timers)
  if (timer.at <= time) timer.fire(Math.min(Sorted.first(Sorted.dropFirst(line))?.at ?? Infinity, time))
}
