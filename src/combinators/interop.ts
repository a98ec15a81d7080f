// Ways in from code that takes an AbortSignal.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Defect, type Cancelled, type Fault } from '../errors'
import { checked, defect, left, right } from '../result'
import { callTask, invoke } from '../runtime/call'
import { callUserCode } from '../runtime/cancellation'
import { currentContext, currentScope, enter } from '../runtime/context'
import { Scope } from '../runtime/scope'
import { markAsAbortError, report } from '../runtime/unhandled'

/** A scope below `parent` that aborts the controller if it is cancelled. Abort handlers get the current context. */
function abortingScope(parent: Scope, controller: AbortController): Scope {
  const context = currentContext()
  const abort = (): unknown => scope.ended || enter(context, undefined, () => controller.abort(scope.reason))
  const scope: Scope = new Scope(parent, () => callUserCode(abort))
  return scope
}

/** Calls `start` with a signal that aborts with the current scope, until the work has ended or `detach` is called. */
function withOwnSignal<T, E, A>(
  start: (signal: AbortSignal, detach: () => void) => PromiseLike<T>,
  onValue: (value: T) => Either<E, A>,
  onFailure: (cause: unknown, cancelled: Cancelled | undefined) => Either<E, A>
): TaskEither<E | Fault, A> {
  return async () => {
    const scope = currentScope()
    if (scope?.cancelled !== undefined) return left(scope.cancelled)
    const controller = new AbortController()
    const own = scope && abortingScope(scope, controller)
    const detach = (): void => own?.end()
    let started = false
    try {
      const value = await invoke(scope, () => ((started = true), start(controller.signal, detach)), undefined)
      return started ? onValue(value as T) : (value as Either<Cancelled, never>)
    } catch (cause) {
      return onFailure(cause, own?.cancelled)
    } finally {
      detach()
    }
  }
}

const BUGS: ReadonlyArray<unknown> = ['TypeError', 'ReferenceError', 'RangeError', 'SyntaxError']

/** A task that was given a signal may answer it with any rejection, but for the errors that mark a bug. */
function rejection(cause: unknown, cancelled: Cancelled | undefined): Either<Defect, never> {
  const error = new Defect(cause)
  if (cancelled !== undefined && !BUGS.includes((cause as Partial<Error> | undefined)?.name)) markAsAbortError(error)
  return left(error)
}

/**
 * Gives a task a signal that aborts if its scope is cancelled, and never after the task has ended. `f` is a
 * `ReaderTaskEither<AbortSignal, E, A>`. The signal's reason is the `Timeout`, the reason of the signal given to
 * `withSignal`, or else the `Cancelled`.
 *
 * A task's reaction to its own cancellation is not reported to `onUnhandled`. For any task, that means an `AbortError`
 * or the signal's reason. For one that was given the signal, it means any rejection except a `TypeError`, `RangeError`,
 * `ReferenceError` or `SyntaxError`, and with `fromPromise` any rejection at all.
 */
export const cancellable = <E, A>(f: (signal: AbortSignal) => TaskEither<E, A>): TaskEither<E | Fault, A> =>
  withOwnSignal<Either<E, A>, E | Fault, A>((signal) => callTask(f(signal)), checked, rejection)

/**
 * As `TE.tryCatch`, with a signal. A rejection that follows the abort gives `Cancelled`, without `onRejected`.
 *
 * @example
 * // The signal lasts as long as the promise, so read the body here too.
 * fromPromise((signal) => fetch(url, { signal }).then((response) => response.json()), E.toError)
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
    (signal, detach) =>
      new Promise((resolve, reject) => {
        let isDone = false
        const done: Parameters<typeof f>[0] = (error, value) => {
          isDone = true
          detach()
          resolve(error === null || error === undefined ? right(value as A) : left(error))
        }
        const fail = (cause: unknown): void =>
          isDone ? report('a task failed after it was done', cause) : reject(cause)
        try {
          // An async function that rejects would otherwise never be heard of.
          Promise.resolve<unknown>(f(done, signal)).catch(fail)
        } catch (cause) {
          fail(cause)
        }
      }),
    (result) => result,
    rejection
  )
