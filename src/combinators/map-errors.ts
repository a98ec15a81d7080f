import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { InvalidOptions, isFault, isQueueError, type Fault, type QueueError } from '../errors'
import { checked, defect, failing, left, type Result } from '../result'
import { callTask, invoke } from '../runtime/call'
import { currentScope, within } from '../runtime/context'
import { mismatch } from '../show'
import type { Besides, Catchable, Tagged, TagOf, Uncaught, Unwidened } from './error-types'

type Task = TaskEither<unknown, unknown>

// It calls the task even in a cancelled scope, as `TE.orElse` does: the task may be clean-up that is uncancellable.
function recovering<Caught>(
  isCaught: (error: unknown) => error is Caught,
  f: (error: Caught) => unknown,
  recover: (error: Caught) => Result | Promise<Result>
): (task: Task) => Task {
  if (typeof f !== 'function') return () => failing(new InvalidOptions([mismatch('f', 'a function', f)]))
  const settle = (result: Result): Result | Promise<Result> =>
    result._tag === 'Left' && isCaught(result.left) ? recover(result.left) : result
  return (task) => () => {
    const scope = currentScope()
    const called =
      scope?.cancelled === undefined
        ? invoke(scope, callTask, task)
        : invoke(undefined, () => within(scope, callTask, task), undefined)
    return called
      .then(checked, defect)
      .then((result) => (result._tag === 'Right' ? result : within(scope, settle, result)))
      .then(checked, defect)
  }
}

/**
 * Turns `Cancelled`, `Defect` and `InvalidOptions` into an error of your own, which keeps an error type closed.
 *
 * If `f` throws or is not a function, the result is a `Defect` or `InvalidOptions`, although the type does not say so.
 * Like `TE.orElse`, this calls its task and `f` even in a cancelled scope, so it can follow `uncancellable`. Both
 * points also hold for `mapQueueError` and `catchTag`.
 *
 * @example
 * pipe(request, retry({ attempts: 3 }), mapFault(() => 'down'))
 */
export function mapFault<E2>(
  f: (fault: Fault) => Unwidened<E2>
): <E, A>(task: TaskEither<E | Fault, A>) => TaskEither<Besides<E, Fault> | E2, A>
export function mapFault(f: (fault: Fault) => unknown): (task: Task) => Task {
  return recovering(isFault, f, (fault) => left(f(fault)))
}

/** As `mapFault`, and also for `Timeout`, `QueueTimeout`, `QueueFull` and `QueueClosed`. */
export function mapQueueError<E2>(
  f: (error: QueueError) => Unwidened<E2>
): <E, A>(task: TaskEither<E | QueueError, A>) => TaskEither<Besides<E, QueueError> | E2, A>
export function mapQueueError(f: (error: QueueError) => unknown): (task: Task) => Task {
  return recovering(isQueueError, f, (error) => left(f(error)))
}

/**
 * Recovers from the error with this `_tag`, yours or the library's, and takes it out of the type. It catches one tag,
 * so if the tag's type is a union or `string`, it takes nothing out of the type.
 *
 * @example
 * pipe(fetchPrice, withTimeout('1s'), catchTag('Timeout', () => cachedPrice))
 */
export function catchTag<E, Tag extends TagOf<E>, E2, B>(
  tag: Tag,
  f: (error: NoInfer<Tagged<E, Tag>>) => TaskEither<E2, B>
): <A>(task: TaskEither<E, A>) => TaskEither<Uncaught<E, Tag> | E2, A | B>
/** The same outside a `pipe`, where the task's errors are not known yet. */
export function catchTag<Tag extends string, E2, B, Caught = { readonly _tag: Tag }>(
  tag: Tag,
  f: (error: Caught) => TaskEither<E2, B>
): <E, A>(task: TaskEither<E, A> & Catchable<E, Tag, Caught>) => TaskEither<Uncaught<E, Tag> | E2, A | B>
export function catchTag(tag: string, f: (error: unknown) => Task): (task: Task) => Task {
  if (typeof tag !== 'string') return () => failing(new InvalidOptions([mismatch('tag', 'a string', tag)]))
  const hasTag = (error: unknown): error is unknown => (error as { _tag?: unknown } | undefined)?._tag === tag
  return recovering(hasTag, f, (error) => callTask(f(error)))
}
