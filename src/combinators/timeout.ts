import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, Timeout, type Fault } from '../errors'
import { timeoutDuration, type Duration } from '../options/duration'
import { readArgument } from '../options/rule'
import { defect, failing, left } from '../result'
import { Timer } from '../runtime/clock'
import { supervise } from '../runtime/supervise'

/**
 * Gives a task so long to finish. After that the caller gets `Timeout` at once, and the task's scope is cancelled.
 *
 * @example
 * pipe(fetchUser(id), withTimeout('2s'))
 */
export function withTimeout(duration: Duration): <E, A>(task: TaskEither<E, A>) => TaskEither<E | Timeout | Fault, A>
/** As above, but fails with the error that `onTimeout` makes. */
export function withTimeout<E2>(
  duration: Duration,
  onTimeout: () => E2
): <E, A>(task: TaskEither<E, A>) => TaskEither<E | E2 | Fault, A>
export function withTimeout<E2>(
  duration: Duration,
  onTimeout?: () => E2
): <E, A>(task: TaskEither<E, A>) => TaskEither<E | E2 | Timeout | Fault, A> {
  const allowed = readArgument(timeoutDuration, 'timeout', duration)
  if (allowed._tag === 'Left') return () => failing(allowed.left)
  const ms = allowed.right

  function answerFor(timeout: Timeout): Either<E2 | Timeout | Fault, never> {
    try {
      return left(onTimeout === undefined ? timeout : onTimeout())
    } catch (cause) {
      return defect(cause)
    }
  }

  return (task) => () =>
    supervise(task, (stop: (answer: ReturnType<typeof answerFor>, error: Cancelled) => void) => {
      if (ms === Infinity) return undefined
      return Timer.after(ms, () => {
        const timeout = new Timeout(ms)
        stop(answerFor(timeout), new Cancelled(timeout))
      })
    })
}
