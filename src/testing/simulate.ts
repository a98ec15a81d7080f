import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Defect, withSignal, type Fault } from '../index'
import { options, read, setting } from '../options/codec'
import { functionRule, readArgument } from '../options/rule'
import { boundFrom } from '../options/settings'
import { left, orThrow } from '../result'
import { host } from '../runtime/host'
import { Endless, Stuck } from './errors'
import { VirtualTime } from './virtual-time'

/** The options of `simulate`. */
export interface SimulateOptions {
  /**
   * When to give up with `Endless`. A step is a timer that fires or a wait for the event loop; in an unbroken run of
   * instant tasks, a million count as 50,000 steps. Default: 100,000.
   */
  readonly maxSteps?: number | undefined
  /** What `Date` says at the start. Default: the real date. `performance.now` always starts at 0. */
  readonly date?: Date | number | undefined
}

const SimulateOptions = options<SimulateOptions>('SimulateOptions', {
  maxSteps: boundFrom(1),
  date: setting({
    expected: 'a Date or the milliseconds since 1970',
    accepts: (value): value is Date | number => Number.isFinite(value?.valueOf?.())
  })
})

/** What came of a task on virtual time. */
export interface Simulation<E, A> {
  /** The task's own result; or `Stuck`, `Endless`, or a `Defect` if it or one of its timers threw. */
  readonly result: Either<E | Fault | Stuck | Endless, A>
  /** The virtual milliseconds until the result. */
  readonly elapsed: number
  /**
   * The timers still set at the result: a leak, or work that outlives the task. They never fire.
   * An `AbortSignal.timeout` is not counted.
   */
  readonly pendingTimers: number
}

const STEPS_FOR_AN_INSTANT_TASK = 50_000 / 2 ** 20
// A wait this long is taken for `sleep(Infinity)`.
const A_CENTURY = 100 * 365 * 86_400_000
const TURNS_TO_WIND_DOWN = 3

// There is one global clock, so simulations take turns.
let previous: Promise<unknown> = Promise.resolve()

/**
 * Runs a task on virtual time: whenever it can only wait, the clock jumps to the next timer. It rejects only if its
 * arguments are bad (with `InvalidOptions`) or other fake timers are installed. Real timers always come back.
 *
 * These are virtual until the promise settles: `setTimeout` (and so `T.delay`), `setInterval` and `setImmediate`, also
 * from `node:timers` and `node:timers/promises`; `Date`, `performance.now`, `process.hrtime` and `AbortSignal.timeout`.
 * Promises, `queueMicrotask` and `process.nextTick` are real.
 *
 * - A task is `Stuck` if it waits for real I/O, for `sleep(Infinity)`, or on a timer function that it copied earlier,
 *   as `const { setTimeout } = require(…)` does.
 * - There is one clock. Calls that overlap run one after the other, and a simulation inside another is `Stuck`. Other
 *   code that runs in the same thread meanwhile sees the fake timers too.
 * - Instant work takes no time, so endless retries with no delay are `Endless` even inside `withTimeout`. It takes some
 *   seconds to reach the default `maxSteps` that way.
 * - A task that is `Stuck` or `Endless`, or whose timer threw, is cancelled. That does not stop `uncancellable` or forked
 *   work, and a loop of plain promises that never yields hangs the thread.
 * - It calls `module.syncBuiltinESMExports`, so your own mocks of Node's modules reach named imports. If one was in place
 *   during a simulation, call that again after you restore it.
 *
 * @example
 * const { result, elapsed } = await simulate(pipe(request, S.retry({ attempts: 25, delay: '1h' })))
 */
export function simulate<E, A>(task: TaskEither<E, A>, options: SimulateOptions = {}): Promise<Simulation<E, A>> {
  const simulation = previous.then(() => simulateAlone(task, options))
  previous = simulation.then(ignore, ignore)
  return simulation
}

const ignore = (): void => undefined

async function simulateAlone<E, A>(task: TaskEither<E, A>, given: SimulateOptions): Promise<Simulation<E, A>> {
  orThrow(readArgument({ ...functionRule(), expected: 'a TaskEither, not yet called' }, 'task', task))
  const { maxSteps = 100_000, date = Date.now() } = orThrow(read(SimulateOptions, given))
  const time = new VirtualTime(Number(date))
  const stop = new AbortController()
  try {
    let done = false
    const outcome = withSignal(stop.signal)(task)().finally(() => (done = true))
    const failure = await drive(time, maxSteps, () => done)
    const simulation: Simulation<E, A> = {
      result: failure === undefined ? await outcome : left(failure),
      elapsed: failure instanceof Stuck ? failure.at : time.elapsed,
      pendingTimers: time.pendingTimers
    }
    if (failure !== undefined) {
      // Or an endless task would go on for ever, on real time.
      stop.abort(failure)
      for (let turns = 0; turns < TURNS_TO_WIND_DOWN; turns++) await time.turn()
    }
    return simulation
  } finally {
    time.restore()
  }
}

async function drive(
  time: VirtualTime,
  maxSteps: number,
  isDone: () => boolean
): Promise<Stuck | Endless | Defect | undefined> {
  let lastActiveAt = 0
  let justFired = true
  for (let steps = 0; steps <= maxSteps;) {
    const activity = await time.turn()
    if (isDone()) return undefined
    if (activity !== 'blocked') {
      if (!justFired) steps += activity === 'held' ? Math.ceil(host.workPerFakeSlice * STEPS_FOR_AN_INSTANT_TASK) : 1
      justFired = false
      continue
    }
    if (!time.hasTimers) return new Stuck(time.elapsed)
    if (time.elapsed - lastActiveAt > A_CENTURY) return new Stuck(lastActiveAt)
    if (++steps > maxSteps) break
    try {
      if (time.fireNext()) lastActiveAt = time.elapsed
    } catch (cause) {
      return new Defect(cause)
    }
    justFired = true
  }
  return new Endless(time.elapsed, maxSteps)
}
