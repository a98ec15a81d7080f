// Ways in from code that takes an AbortSignal.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Cancelled, Fault } from '../errors'
import { checked, defect, left, right } from '../result'
import { callTask, invoke } from '../runtime/call'
import { currentScope } from '../runtime/context'
import { Scope } from '../runtime/scope'

/** Calls `start` with a signal tied to the current scope, and unties it as soon as the work has ended. */
function withOwnSignal<T, E, A>(
  start: (signal: AbortSignal, untie: () => void) => PromiseLike<T>,
  onValue: (value: T) => Either<E, A>,
  onFailure: (cause: unknown, cancelled: Cancelled | undefined) => Either<E, A>
): TaskEither<E | Fault, A> {
  return async () => {
    const scope = currentScope()
    if (scope?.cancelled !== undefined) return left(scope.cancelled)
    const controller = new AbortController()
    const tie = new Scope(scope, (_, reason) => controller.abort(reason))
    try {
      const value = await invoke(scope, (signal) => start(signal, () => tie.end()), controller.signal)
      return onValue(value)
    } catch (cause) {
      return onFailure(cause, tie.cancelled)
    } finally {
      tie.end()
    }
  }
}

/**
 * Gives a task a signal that aborts if its scope is cancelled, and never after the task has ended.
 * `f` is a `ReaderTaskEither<AbortSignal, E, A>`.
 */
export const cancellable = <E, A>(f: (signal: AbortSignal) => TaskEither<E, A>): TaskEither<E | Fault, A> =>
  withOwnSignal<Either<E, A>, E | Fault, A>((signal) => callTask(f(signal)), checked, defect)

/**
 * As `TE.tryCatch`, with a signal. A rejection that follows the abort gives `Cancelled`, without `onRejected`.
 *
 * @example
 * fromPromise((signal) => fetch(url, { signal }), E.toError)
 */
export const fromPromise = <E, A>(
  f: (signal: AbortSignal) => PromiseLike<A>,
  onRejected: (reason: unknown) => E
): TaskEither<E | Fault, A> =>
  withOwnSignal<A, E | Fault, A>(
    (signal) => f(signal),
    right,
    (reason, cancelled) => {
      try {
        return left(cancelled ?? onRejected(reason))
      } catch (cause) {
        return defect(cause)
      }
    }
  )

/**
 * A task from a Node-style callback. Only `null` and `undefined` mean "no error", and only the first call of `done`
 * counts. Call `done` after an abort too: the task has not ended until then.
 */
export const fromCallback = <E, A = void>(
  f: (done: (error: E | null | undefined, value?: A) => void, signal: AbortSignal) => void
): TaskEither<E | Fault, A> =>
  withOwnSignal<Either<E, A>, E | Fault, A>(
    (signal, untie) =>
      new Promise((resolve, reject) => {
        const returned: unknown = f((error, value) => {
          untie()
          resolve(error === null || error === undefined ? right(value as A) : left(error))
        }, signal)
        // An async function that rejects would otherwise never be heard of.
        Promise.resolve(returned).catch(reject)
      }),
    (result) => result,
    defect
  )
