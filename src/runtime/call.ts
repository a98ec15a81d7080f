// Calling user code, which may throw.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { checked, defect, left } from '../result'
import { mismatch } from '../show'
import { within } from './context'
import type { Scope } from './scope'

/** Every task that a user gave is called here, so that the commonest slip, a promise for a task, is named. */
export function callTask<A>(task: () => A): A {
  if (typeof task === 'function') return task()
  const advice = isPromiseLike(task) ? 'pass the task without calling it, or use fromPromise' : undefined
  throw new TypeError(mismatch('task', 'a TaskEither', task, advice))
}

/** Calls `f` in `scope`. A throw becomes a rejection, so an answer never comes synchronously. */
export function invoke<I, A>(
  scope: Scope | undefined,
  f: (argument: I) => A | PromiseLike<A>,
  argument: I
): Promise<A> {
  try {
    return Promise.resolve(within(scope, f, argument))
  } catch (cause) {
    return Promise.reject(cause)
  }
}

/** Runs a task in `scope`, unless that is cancelled. Never rejects. */
export const attempt = <E, A>(scope: Scope | undefined, task: TaskEither<E, A>): Promise<Either<E | Fault, A>> =>
  scope?.cancelled ? Promise.resolve(left(scope.cancelled)) : invoke(scope, callTask, task).then(checked, defect)

/** For a failure that has no caller to go to. */
export function report(what: string, cause: unknown): void {
  console.error(`fp-ts-scheduler: ${what}`, cause)
}

const reportObserver = (cause: unknown): void => report('an observer failed', cause)

export const isPromiseLike = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function'

/** Calls an observer, and the `IO` that it returns, if any. Whatever goes wrong is reported and goes no further. */
export function observe<Args extends unknown[]>(observer: (...args: Args) => unknown, ...args: Args): void {
  try {
    const returned = observer(...args)
    const outcome: unknown = typeof returned === 'function' ? returned() : returned
    if (isPromiseLike(outcome)) outcome.then(undefined, reportObserver)
  } catch (cause) {
    reportObserver(cause)
  }
}
