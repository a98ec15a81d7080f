import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { left } from '../result'
import { attempt } from '../runtime/call'
import { currentScope } from '../runtime/context'

/** An error, with the label of the task that it came from. */
export interface Labelled<L, E> {
  readonly label: L
  readonly error: E
}

/** Marks a task's error with a label of any type, so that you know which of many tasks failed. */
export const labelled =
  <const L>(label: L) =>
  <E, A>(task: TaskEither<E, A>): TaskEither<Labelled<L, E | Fault>, A> =>
  () =>
    attempt(currentScope(), task).then((result) =>
      result._tag === 'Left' ? left({ label, error: result.left }) : result
    )
