import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Cancelled, Defect, Fault } from '../errors'
import { checked, defect, left } from '../result'
import { attempt, callTask, invoke } from './call'
import { currentScope } from './context'
import { asyncHooks } from './host'
import { Scope } from './scope'
import { discard } from './unhandled'

/** Watches over a task, and may cancel its scope. To give the caller another error, it answers first. */
export type Watch<E> = (scope: Scope, answer: (result: Either<E, never>) => void) => { cancel(): void } | undefined

/** Runs a task in a scope that lasts as long as it does. */
export function runIn<E, A, B>(
  scope: Scope,
  task: TaskEither<E, A>,
  then: (result: Either<E | Cancelled | Defect, A>) => B
): Promise<B> {
  const ending = scope.cancelled ? Promise.resolve(left(scope.cancelled)) : invoke(scope, callTask, task)
  return ending.then(
    (result) => {
      scope.end()
      return then(checked<E | Cancelled, A>(result))
    },
    (cause) => {
      scope.end()
      return then(defect(cause))
    }
  )
}

/**
 * Runs a task in a scope of its own, beside a watch that may stop it. The caller is answered by whichever is first:
 * the task, the watch, or a cancellation from above. The watch is released then.
 */
export function supervise<E, A, E2>(
  task: TaskEither<E, A>,
  startWatch: Watch<E2>
): Promise<Either<E | E2 | Cancelled | Defect, A>> {
  return new Promise((resolve) => {
    const parent = currentScope()
    if (parent?.cancelled !== undefined) return resolve(left(parent.cancelled))
    const finish = (result: Either<E | Cancelled | Defect, A>): void => {
      watch?.cancel()
      resolve(result)
    }
    const scope = new Scope(parent, (error) => finish(left(error)))
    const watch = startWatch(scope, resolve)
    void runIn(scope, task, (result) => (scope.cancelled ? discard(result, scope) : finish(result)))
  })
}

/** Runs a task that no cancellation of `parent` reaches. The shield tells `scoped` not to carry a scope into it. */
export function shielded<E, A>(parent: Scope | undefined, task: TaskEither<E, A>): Promise<Either<E | Fault, A>> {
  if (parent !== undefined || asyncHooks === undefined)
    return runIn(new Scope(parent, undefined, true), task, (result) => result)
  return attempt(undefined, task)
}
