import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, InvalidOptions, type Fault } from '../errors'
import { anyDuration } from '../options/duration'
import { readArgument } from '../options/rule'
import type { Duration } from '../options/settings'
import { failing, left } from '../result'
import { attempt, callTask } from '../runtime/call'
import { currentScope } from '../runtime/context'
import { isSignal, onAbort } from '../runtime/signals'
import { shielded, supervise, type Watch } from '../runtime/supervise'
import { isDefect, isAbortError, report } from '../runtime/unhandled'
import { sleepIn } from '../runtime/waiting'
import { mismatch } from '../show'

/** Waits, unless its scope is cancelled first. `sleep(Infinity)` ends only that way. */
export function sleep(duration: Duration): TaskEither<Fault, void> {
  const ms = readArgument(anyDuration, 'sleep', duration)
  return ms._tag === 'Left' ? failing(ms.left) : () => sleepIn(currentScope(), ms.right)
}

/**
 * Cancels a task when the signal aborts; the caller gets `Cancelled` at once, with the signal's reason.
 * If the signal has aborted already, the task is never called.
 */
export const withSignal =
  (signal: AbortSignal) =>
  <E, A>(task: TaskEither<E, A>): TaskEither<E | Fault, A> => {
    if (!isSignal(signal)) return failing(new InvalidOptions([mismatch('signal', 'an AbortSignal', signal)]))
    const watch: Watch<never> = (scope) => ({ cancel: onAbort(signal, scope) })
    return () => (signal.aborted ? Promise.resolve(left(new Cancelled(signal.reason))) : supervise(task, watch))
  }

/** Runs a task outside every scope, so that it starts and finishes even in a cancelled one. For clean-up. */
export const uncancellable =
  <E, A>(task: TaskEither<E, A>): TaskEither<E | Fault, A> =>
  () =>
    shielded(currentScope(), task)

/**
 * As `TE.bracket`, but safe under cancellation: `acquire` and `release` are uncancellable. If `acquire` succeeded,
 * `release` runs exactly once, when `use` has really ended. An error from `release` wins over the result of `use`, and
 * if that was an error too, it goes to `onUnhandled`. So does an error from `release` after a cancellation.
 */
export const bracket =
  <E1, A, E2, B, E3>(
    acquire: TaskEither<E1, A>,
    use: (resource: A) => TaskEither<E2, B>,
    release: (resource: A, outcome: Either<E2 | Fault, B>) => TaskEither<E3, unknown>
  ): TaskEither<E1 | E2 | E3 | Fault, B> =>
  async () => {
    const scope = currentScope()
    if (scope?.cancelled !== undefined) return left(scope.cancelled)
    const acquired = await shielded(scope, acquire)
    if (acquired._tag === 'Left') return acquired
    const outcome = await attempt(scope, () => callTask(use(acquired.right)))
    const released = await shielded(scope, () => callTask(release(acquired.right, outcome)))
    if (released._tag === 'Right') return outcome
    // A Defect is reported where it is dropped, as any other is.
    if (scope?.cancelled !== undefined && !isDefect(released.left))
      report("a bracket's release failed after its caller had stopped waiting", released.left)
    if (outcome._tag === 'Left' && outcome.left !== released.left && !isAbortError(outcome.left, scope?.cancelled))
      report("a bracket's use failed, and its release's failure hides that", outcome.left)
    return released
  }

/**
 * Carries the current scope across code that would lose it: wrap each task inside with `bind`. In a browser, such code
 * is any fp-ts operator, `await` or callback. In Node, it is only a callback that has its own async context.
 *
 * In a browser, `bind` carries the scope of its own `scoped`, not that of a timeout or a clean-up inside it. Give each
 * of those its own `scoped`.
 *
 * @example
 * scoped((bind) => pipe(bind(load), TE.flatMap((data) => bind(save(data)))))
 */
export const scoped =
  <E, A>(
    f: (bind: <E2, B>(task: TaskEither<E2, B>) => TaskEither<E2 | Fault, B>) => TaskEither<E, A>
  ): TaskEither<E | Fault, A> =>
  () => {
    const scope = currentScope()
    const bind =
      <E2, B>(task: TaskEither<E2, B>): TaskEither<E2 | Fault, B> =>
      () => {
        // A narrower scope, such as that of a timeout around the bound task, must still be able to cancel it,
        // and `uncancellable` must still protect it.
        const here = currentScope()
        if (scope?.ended !== false) return attempt(here, task)
        const keeper = here?.closest((each) => each === scope || (each.isShield && !scope.liesIn(each)))
        return attempt(keeper === undefined ? scope : here, task)
      }
    return attempt(scope, () => callTask(f(bind)))
  }
