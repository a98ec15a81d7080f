import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { boundFrom, callback, delay, signal, type Duration } from '../options/settings'
import { defect, failing, left } from '../result'
import { attempt } from '../runtime/call'
import { now } from '../runtime/host'
import { currentScope } from '../runtime/context'
import { sleepOrYield } from '../runtime/waiting'
import { verdictOn } from './many/judge'
import type { Test } from './many/types'

/** The options of `repeat`. With neither `times` nor `until`, only a `Left`, `stop` or a cancellation ends it. */
export interface RepeatOptions<A = unknown> {
  /** The most runs, the first included. Default: `Infinity`. */
  readonly times?: number | undefined
  /** It ends at the first value that passes. */
  readonly until?: Test<A> | undefined
  /** The least time from the end of a run to the start of the next. */
  readonly delay?: Duration | undefined
  /**
   * Runs start this far apart, counted from the first, so late timers cause no drift. After a run that took too long,
   * the next starts at once and the count begins again from there. Missed runs are not made up.
   */
  readonly every?: Duration | undefined
  /** A soft stop: no further run starts, a wait for one ends, and the result is the last. The first run is always made. */
  readonly stop?: AbortSignal | undefined
}

/** A task that gives `A`, which must be a value that the options can handle. See `Retriable` for why they are two. */
export type Repeatable<Handled, E, A> = TaskEither<E, A> & TaskEither<unknown, Handled>

const RepeatOptions = options<RepeatOptions>('RepeatOptions', {
  times: boundFrom(1),
  until: callback(),
  delay,
  every: delay,
  stop: signal
})

/**
 * Runs a task again after each `Right`. Gives the last value, or the first `Left`. Runs never overlap.
 *
 * @example
 * pipe(exportStatus(id), repeat({ every: '2s', until: (status) => status.done }), withTimeout('5m'))
 */
export function repeat<Handled = unknown>(
  given: RepeatOptions<Handled> = {}
): <E, A>(task: Repeatable<Handled, E, A>) => TaskEither<E | Fault, A> {
  const valid = read(RepeatOptions, given)
  if (valid._tag === 'Left') return () => failing(valid.left)
  return <E, A>(task: Repeatable<Handled, E, A>) =>
    () =>
      keepRunning<E, A>(valid.right, task).catch(defect)
}

async function keepRunning<E, A>(
  { times = Infinity, until, delay = 0, every = 0, stop }: RepeatOptions,
  task: TaskEither<E, A>
): Promise<Either<E | Fault, A>> {
  const scope = currentScope()
  const period = millis(every)
  let dueAt = now()
  for (let runs = 1; ; runs++) {
    // A start that has missed a whole period, as after a suspend, is not made up for.
    if (now() - dueAt >= period) dueAt = now()
    const result = await attempt(scope, task)
    const endedAt = now()
    if (result._tag === 'Left' || runs >= times) return result
    if (scope?.cancelled !== undefined) return left(scope.cancelled)
    if (until !== undefined && (await verdictOn(scope, until, result.right))) return result
    const time = now()
    dueAt = Math.max(dueAt + period, endedAt + millis(delay), time)
    await sleepOrYield(scope, dueAt - time, stop)
    if (stop?.aborted && scope?.cancelled === undefined) return result
  }
}
