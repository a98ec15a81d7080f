// The few fp-ts constructors that we need. The only fp-ts files that load under both `import` and `require` are
// CommonJS, which bundlers cannot shake: importing them would add a second, whole `Either` to a user's bundle.
import type { Either } from 'fp-ts/lib/Either.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Defect } from './errors'
import { mismatch } from './show'

export type Result = Either<unknown, unknown>

export const left = <E>(error: E): Either<E, never> => ({ _tag: 'Left', left: error })
export const right = <A>(value: A): Either<never, A> => ({ _tag: 'Right', right: value })
export const some = <A>(value: A): Option<A> => ({ _tag: 'Some', value })
export const none: Option<never> = { _tag: 'None' }

export const defect = (cause: unknown): Either<Defect, never> => left(new Defect(cause))

/** What a task yielded, unless it broke the promise of its type. */
export function checked<E, A>(result: Either<E, A>): Either<E | Defect, A> {
  const tag = (result as Result | undefined)?._tag
  if ((tag === 'Right' && 'right' in result) || (tag === 'Left' && 'left' in result)) return result
  return defect(new TypeError(mismatch("a task's result", 'an Either', result)))
}

export const failing =
  <E>(error: E): TaskEither<E, never> =>
  () =>
    Promise.resolve(left(error))

export function orThrow<A>(result: Either<Error, A>): A {
  if (result._tag === 'Left') throw result.left
  return result.right
}
