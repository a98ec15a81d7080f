import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, InvalidOptions, stackless, Timeout, type Fault } from '../errors'
import { timeoutDuration } from '../options/duration'
import { readArgument } from '../options/rule'
import type { Duration } from '../options/settings'
import { defect, failing, left } from '../result'
import { Timer } from '../runtime/clock'
import { currentContext, enter, type Context } from '../runtime/context'
import { supervise, type Watch } from '../runtime/supervise'
import { mismatch, show } from '../show'

/** The options of `withTimeout`. */
export interface TimeoutOptions {
  /** Names the timeout in its error. */
  readonly label?: string | undefined
}

// By hand, so that a bundle with only `withTimeout` needs no io-ts.
function problemsWith(given: unknown): string[] {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    return [mismatch('the second argument', 'a function, or an object with label', given)]
  return Object.entries(given).flatMap(([name, value]) => {
    if (value === undefined || (name === 'label' && typeof value === 'string')) return []
    if (name === 'label') return [mismatch(name, 'a string', value)]
    return [`unknown option ${show(name)}, set to ${show(value)} (the only option is label)`]
  })
}

/**
 * Gives a task so long to finish. After that the caller gets `Timeout` at once, and the task's scope is cancelled.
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
  const options = typeof given === 'function' || typeof given === 'number' ? undefined : given
  const problems = options === undefined ? undefined : problemsWith(options)
  if (problems?.length) return () => failing(new InvalidOptions(problems))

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
      const error = stackless(() => new Cancelled(new Timeout(ms, options)))
      scope.cancel(error, error.reason, answer.bind(undefined, answerFor(error.reason as Timeout, context)))
    })
  }

  return (task) => () => supervise(task, watch)
}
