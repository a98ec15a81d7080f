// Ways to call user code: in its owner's scope, never too deep in the stack, and with what it throws caught.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Cancelled, Fault } from '../errors'
import { checked, defect, left } from '../result'
import { mismatch } from '../show'
import { enter, within, type Context } from './context'
import { globals } from './globals'
import type { Report, Scope } from './scope'
import { isPromiseLike, report, runEffects } from './unhandled'

/** With so many of our calls nested, work goes on in a microtask, which has an empty stack. */
export const MAX_DEPTH = 128

export const freshStack = /* @__PURE__ */ Promise.resolve()

/** Calls a task. The error names the commonest mistake, a promise in place of a task. */
export function callTask<A>(task: () => A): A {
  if (typeof task === 'function') return task()
  const advice = isPromiseLike(task) ? 'pass the task without calling it, or use fromPromise' : undefined
  throw new TypeError(mismatch('task', 'a TaskEither', task, advice))
}

/**
 * Calls `f` in `scope`. A throw becomes a rejection, so no answer comes synchronously. If the call has to wait for a
 * fresh stack, and the scope is cancelled meanwhile, it is not made.
 */
export function invoke<I, A>(
  scope: Scope | undefined,
  f: (argument: I) => A | PromiseLike<A>,
  argument: I
): Promise<A | Either<Cancelled, never>> {
  const { stack } = globals
  if (stack.depth >= MAX_DEPTH) return invokeLater(scope, f, argument)
  stack.depth++
  try {
    return Promise.resolve(within(scope, f, argument))
  } catch (cause) {
    return Promise.reject(cause)
  } finally {
    stack.depth--
  }
}

const invokeLater: typeof invoke = (scope, f, argument) =>
  freshStack.then(() => (scope?.cancelled ? left(scope.cancelled) : invoke(scope, f, argument)))

/** Runs a task in `scope`, unless that is cancelled. Never rejects. */
export const attempt = <E, A>(scope: Scope | undefined, task: TaskEither<E, A>): Promise<Either<E | Fault, A>> =>
  scope?.cancelled
    ? Promise.resolve(left(scope.cancelled))
    : invoke(scope, callTask, task).then(checked<E | Cancelled, A>, defect)

/** Asks a test, which may answer now, with a `Task` or with a promise. What it throws is the caller's to catch. */
export function ask<A>(scope: Scope | undefined, test: (value: A) => unknown, value: A): unknown {
  const answer = within(scope, test, value)
  return typeof answer === 'function' ? within(scope, callTask, answer as () => unknown) : answer
}

/** Calls an observer, and the `IO` that it returns, if any. Whatever goes wrong is reported and goes no further. */
export function observe(
  context: Context,
  scope: Scope | undefined,
  observer: () => unknown,
  tell: Report = report
): void {
  enter(context, scope, () => runEffects(observer, (cause) => tell('an observer failed', cause)))
}
