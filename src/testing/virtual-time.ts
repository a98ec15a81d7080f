import { install, type Clock } from '@sinonjs/fake-timers'
import { host } from '../runtime/host'
import { isHolding } from '../runtime/time-slice'
import {
  fakeDate,
  fakeSchedulerWait,
  fakeSignalTimeout,
  isTimeFake,
  replace,
  updateNamedImports,
  type Undo
} from './fakes'

// The library waits for longer than this, even for ever, by setting the longest timer there is again and again.
const LONGEST_DELAY = 2 ** 31 - 1

/**
 * What a turn of the event loop found. `held`: the library broke off a run of instant tasks. `working`: it asked for
 * another turn. `blocked`: all waits, on timers or for good.
 */
export type Activity = 'held' | 'working' | 'blocked'

/** Fake timers and clocks, from construction until `restore`. Microtasks stay real. */
export class VirtualTime {
  private readonly clock: Clock
  private readonly undos: ReadonlyArray<Undo>
  private readonly timeoutSignals = new Set<AbortSignal>()
  // The library's own, so that ours comes after any that it has asked for.
  private readonly afterTurn = host.turn
  private turnWanted = false
  private firedLongest = false

  constructor(date: number) {
    if (isTimeFake())
      throw new Error(
        'simulate installs fake timers of its own, but others are installed already: ' +
          'restore real timers first, as with jest.useRealTimers() or vi.useRealTimers()'
      )
    this.clock = install({
      now: date,
      toFake: [
        'setTimeout',
        'clearTimeout',
        'setInterval',
        'clearInterval',
        'setImmediate',
        'clearImmediate',
        'performance',
        'hrtime'
      ],
      ignoreMissingTimers: true,
      shouldClearNativeTimers: true
    })
    const set = this.clock.setTimeout
    const noting: typeof set = (callback, delay, ...args) =>
      set(delay === LONGEST_DELAY ? () => ((this.firedLongest = true), callback(...args)) : callback, delay, ...args)
    this.clock.setTimeout = Object.assign(noting, set)
    this.undos = [
      fakeDate(this.clock),
      fakeSignalTimeout(this.clock, this.timeoutSignals),
      fakeSchedulerWait(),
      replace(host, 'turn', (action) => {
        this.turnWanted = true
        this.afterTurn(action)
      }),
      () => this.clock.uninstall()
    ]
    updateNamedImports()
  }

  get elapsed(): number {
    return this.clock.performance.now()
  }

  get hasTimers(): boolean {
    return this.clock.countTimers() > 0
  }

  /** An `AbortSignal.timeout` is not one: nobody can clear it, and it keeps no process alive. */
  get pendingTimers(): number {
    return this.clock.countTimers() - this.timeoutSignals.size
  }

  /** Lets the event loop come round once. */
  async turn(): Promise<Activity> {
    await new Promise<void>((resolve) => this.afterTurn(resolve))
    const { turnWanted } = this
    this.turnWanted = false
    return isHolding() ? 'held' : turnWanted ? 'working' : 'blocked'
  }

  /** Jumps to the next timer and fires it. False if it may only be one stretch of an endless wait. */
  fireNext(): boolean {
    this.firedLongest = false
    this.clock.next()
    return !this.firedLongest
  }

  restore(): void {
    for (const undo of this.undos) undo()
    updateNamedImports()
  }
}
