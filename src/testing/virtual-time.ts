import { install, type Clock } from '@sinonjs/fake-timers'
import { fakeSignalTimeout, isTimeFake } from './fakes'

// The library yields through the same macrotask, so ours comes after any that it has asked for.
const nodeTimers = (globalThis.process as Partial<NodeJS.Process> | undefined)?.getBuiltinModule?.(
  'node:timers/promises'
)

function macrotask(): Promise<unknown> {
  if (nodeTimers !== undefined) return nodeTimers.scheduler.yield()
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => resolve(port1.close())
    port2.postMessage(undefined)
  })
}

// The library waits for longer than this, even for ever, by setting the longest timer there is again and again.
const LONGEST_DELAY = 2 ** 31 - 1

/** Fake timers and clocks, from construction until `restore`. Microtasks stay real. */
export class VirtualTime {
  private readonly clock: Clock
  private readonly read: () => number
  private readonly restoreSignalTimeout: () => void
  private reads = 0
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
        'Date',
        'performance',
        'hrtime'
      ],
      ignoreMissingTimers: true,
      shouldClearNativeTimers: true
    })
    this.restoreSignalTimeout = fakeSignalTimeout()
    this.read = performance.now.bind(performance)
    performance.now = () => (this.reads++, this.read())
    const set = this.clock.setTimeout
    const noting: typeof set = (callback, delay, ...args) =>
      set(delay === LONGEST_DELAY ? () => ((this.firedLongest = true), callback(...args)) : callback, delay, ...args)
    this.clock.setTimeout = Object.assign(noting, set)
  }

  get elapsed(): number {
    return this.read()
  }

  get pendingTimers(): number {
    return this.clock.countTimers()
  }

  /**
   * Lets the event loop come round once, and tells how often the clock was read meanwhile. The library reads it
   * whenever it yields, so 0 means that all is blocked, on timers or for good.
   */
  async turn(): Promise<number> {
    await macrotask()
    const { reads } = this
    this.reads = 0
    return reads
  }

  /** Jumps to the next timer and fires it. False if it may only be one stretch of an endless wait. */
  fireNext(): boolean {
    this.firedLongest = false
    this.clock.next()
    return !this.firedLongest
  }

  restore(): void {
    this.restoreSignalTimeout()
    this.clock.uninstall()
  }
}
