import { host, timeOn, type Timers } from './host'
import { runOrHold } from './time-slice'
import { Timer } from './timer'

/** The time as one machine sees it, and the one timer that wakes that machine. */
export class Clock {
  /** Our time less the host's. It is 0 until one clock replaces another, as fake timers do between tests. */
  offset = 0
  private source: Timers['clock'] | undefined = undefined
  private lastTime = -Infinity
  private timer: Timer | undefined = undefined
  private wakeTime = Infinity

  constructor(private onWake?: (dueBy: number) => void) {}

  /** It never goes back. If the host's clock is replaced, ours goes on from where it was. */
  now(): number {
    const timers = host.timers()
    const hostTime = timeOn(timers)
    if (timers.clock !== this.source || hostTime + this.offset < this.lastTime) {
      if (this.source !== undefined) this.offset = Math.ceil(this.lastTime - hostTime)
      this.source = timers.clock
      this.setTimer()
    } else if (this.timer !== undefined && (this.timer.timers !== timers || timers.forgetful)) this.setTimer()
    return (this.lastTime = Math.max(this.lastTime, hostTime + this.offset))
  }

  /** A timer that is set too early is left alone: to wake for nothing once is cheaper than to move it for every job. */
  wakeAt(time: number): void {
    const { timer } = this
    this.wakeTime = time
    if (time === Infinity || timer === undefined || timer.at + this.offset > time) this.setTimer()
  }

  /** Wakes nobody from now on. */
  stop(): void {
    this.onWake = undefined
    this.setTimer()
  }

  private setTimer(): void {
    const isWanted = this.wakeTime < Infinity && this.onWake !== undefined
    this.timer?.cancel()
    this.timer = isWanted ? new Timer(this.wakeTime - this.offset, (dueBy) => this.wake(dueBy)) : undefined
  }

  private wake(hostDueBy: number): void {
    this.timer = undefined
    const dueBy = Math.min(hostDueBy + this.offset, this.now())
    // Handle finished tasks first, so that one that ended in time is not timed out.
    runOrHold(() => {
      this.onWake?.(dueBy)
      this.wakeAt(this.wakeTime)
    })
  }
}
