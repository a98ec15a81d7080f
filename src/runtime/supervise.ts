import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Cancelled, Defect } from '../errors'
import { checked, defect, left } from '../result'
import { callTask, invoke } from './call'
import { currentScope } from './context'
import { Scope } from './scope'

/** Answers the caller and cancels the task. Signals in its scope abort with `error.reason`. */
export type Stop<E> = (answer: Either<E, never>, error: Cancelled) => void

/**
 * Runs a task in a scope of its own, beside a watch that may stop it. The caller is answered by whichever is first:
 * the task, the watch, or a cancellation from above. The watch is released then; the scope lasts as long as the task.
 */
export function supervise<E, A, E2>(
  task: TaskEither<E, A>,
  startWatch: (stop: Stop<E2>) => { cancel(): void } | undefined
): Promise<Either<E | E2 | Cancelled | Defect, A>> {
  return new Promise((resolve) => {
    const parent = currentScope()
    if (parent?.cancelled !== undefined) return resolve(left(parent.cancelled))
    const finish = (result: Either<E | Cancelled | Defect, A>): void => {
      watch?.cancel()
      resolve(result)
    }
    const scope = new Scope(parent, (error) => finish(left(error)))
    const watch = startWatch((answer, error) => {
      resolve(answer)
      scope.cancel(error, error.reason)
    })
    invoke(scope, callTask, task).then(
      (result) => {
        scope.end()
        finish(checked(result))
      },
      (cause) => {
        scope.end()
        finish(defect(cause))
      }
    )
  })
}
