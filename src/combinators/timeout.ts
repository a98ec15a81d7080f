import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, InvalidOptions, stackless, Timeout, type Fault } from '../errors'
import { timeoutDuration } from '../options/duration'
import { readArgument } from '../options/rule'
import type { Duration } from '../options/settings'
import { defect, failing, left, right } from '../result'
import { currentContext, enter, type Context } from '../runtime/context'
import { supervise, type Watch } from '../runtime/supervise'
import { Timer } from '../runtime/timer'
import { mismatch, show } from '../show'

/** The options of `withTimeout`. */
export interface TimeoutOptions {
  /** Names the timeout in its error. */
  readonly label?: string | undefined
}

// By hand, so that a bundle with only `withTimeout` needs no io-ts.
function readOptions(given: unknown): Either<InvalidOptions, TimeoutOptions> {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    return left(new InvalidOptions([mismatch('the second argument', 'a function, or an object with label', given)]))
  const { label, ...others }: TimeoutOptions = given
  const problems = label === undefined || typeof label === 'string' ? [] : [mismatch('label', 'a string', label)]
  for (const [name, value] of Object.entries(others))
    if (value !== undefined)
      problems.push(`unknown option ${show(name)}, set to ${show(value)} (the only option is label)`)
  return problems.length > 0 ? left(new InvalidOptions(problems)) : right({ label })
}

/**
 * Limits how long a task may run. When the time is up, the caller gets `Timeout` at once, and the task's scope is
 * cancelled.
 *
 * If the event loop has been blocked, whatever arrived or fell due meanwhile beats an overdue timeout, so that a reply
 * is not lost to the stall. For a hard deadline, read the clock before the step that must not be late.
 *
 * @example
 * pipe(fetchUser(id), withTimeout('2s'))
 */
export function withTimeout(duration: Duration): <E, A>(task: TaskEither<E, A>) => TaskEither<E | Timeout | Fault, A>
/** As above, with a label for the error. */
export function withTimeout(
  duration: Duration,
  options: TimeoutOptions | undefined
): <E, A>(task: TaskEither<E, A>) => TaskEither<E | Timeout | Fault, A>
/** As above, but fails with the error that `onTimeout` makes. */
export function withTimeout<E2>(
  duration: Duration,
  onTimeout: () => E2
): <E, A>(task: TaskEither<E, A>) => TaskEither<E | E2 | Fault, A>
export function withTimeout<E2>(
  duration: Duration,
  given?: TimeoutOptions | (() => E2)
): <E, A>(task: TaskEither<E, A>) => TaskEither<E | E2 | Timeout | Fault, A> {
  const allowed = readArgument(timeoutDuration, 'timeout', duration)
  if (allowed._tag === 'Left') return () => failing(allowed.left)
  const ms = allowed.right
  const onTimeout = typeof given === 'function' ? given : undefined
  // `durations.map(withTimeout)` passes an index.
  const hasOptions = given !== undefined && typeof given !== 'function' && typeof given !== 'number'
  const options = hasOptions ? readOptions(given) : right(undefined)
  if (options._tag === 'Left') return () => failing(options.left)

  function answerFor(timeout: Timeout, context: Context | undefined): Either<E2 | Timeout | Fault, never> {
    try {
      return left(onTimeout && context ? enter(context, undefined, onTimeout) : timeout)
    } catch (cause) {
      return defect(cause)
    }
  }

  const watch: Watch<E2 | Timeout | Fault> = (scope, answer) => {
    if (ms === Infinity) return undefined
    const context = onTimeout && currentContext()
    return Timer.after(ms, () => {
      const error = stackless(() => new Cancelled(new Timeout(ms, options.right)))
      answer(answerFor(error.reason as Timeout, context))
      scope.cancel(error, error.reason)
    })
  }

  return (task) => () => supervise(task, watch)
}
