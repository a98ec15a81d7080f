import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { Limits } from '../options/limits'
import { right, type Result } from '../result'
import { itself, over, place, readLimits } from './many/over'
import type {
  AllOutcomes,
  AllValues,
  ErrorOf,
  Given,
  MemberOf,
  NonEmptyAs,
  Shape,
  Source,
  SourceAs,
  Tasks,
  ValueOf
} from './many/types'
import { inAnyShape } from './shapes'

/**
 * Makes a task of each item and runs them. Gives their values in input order, or the first `Left`, which cancels
 * the rest. A non-empty array gives a non-empty array.
 *
 * @example
 * pipe(ids, traverse(fetchUser, { concurrency: 8 }))
 */
export function traverse<I, E, A, Seen = unknown>(
  f: (item: I, index: number) => TaskEither<E, A>,
  limits?: Limits<E, A>
): {
  <S extends Source<I>>(items: S): TaskEither<E | Fault, ReadonlyArray<A> & NonEmptyAs<S, A>>
  // What a function that is given this one sees. It is not generic, since few of those could infer from one that is.
  (items: SourceAs<Seen, I>): TaskEither<E | Fault, ReadonlyArray<A> & NonEmptyAs<Seen, A>>
}
export function traverse<I, E, A>(
  f: (item: I, index: number) => TaskEither<E, A>,
  limits?: Limits<E, A>
): (items: Source<I>) => TaskEither<E | Fault, ReadonlyArray<A>> {
  const options = readLimits(Limits, limits, 'f', f)
  return (items) =>
    over<Limits, I, E, A, E | Fault, ReadonlyArray<A>>(options, items, (_, places) => {
      const values = places as A[]
      return {
        taskFor: f,
        collect: (outcome, _, index) => (outcome._tag === 'Left' ? outcome : void place(values, index, outcome.right)),
        conclude: (remaining) => (remaining === 0 ? right(values) : undefined)
      }
    })
}

/**
 * Runs tasks. Gives their values in input order, or the first `Left`, which cancels the rest. A struct, a record or a
 * non-empty array keeps its shape. So does a tuple; in a `pipe`, write it `as const`.
 *
 * A struct or record must be a plain object. Its tasks start in the order of its fields, and that is the index that
 * `onResult` gets. No field may be optional, and the keys may not be a type parameter. For a `Record` with generic
 * keys, use `sequence` from `fp-ts/ReadonlyRecord` with `getApplicative`.
 *
 * @example
 * pipe({ user: fetchUser(id), orders: fetchOrders(id) }, all())
 */
export function all<Seen extends Shape<Seen> = Tasks>(
  limits?: Limits<ErrorOf<MemberOf<Seen>>, ValueOf<MemberOf<Seen>>>
): <S extends Shape<S>>(tasks: Given<S, Seen>) => TaskEither<ErrorOf<MemberOf<S>> | Fault, AllValues<S>>
export function all(limits?: Limits): (tasks: never) => TaskEither<unknown, unknown> {
  return inAnyShape(traverse(itself, limits))
}

/** Runs every task, whatever fails, and gives their outcomes in input order, or in the shape that it was given. */
export function allSettled<Seen extends Shape<Seen> = Tasks>(
  limits?: Limits<ErrorOf<MemberOf<Seen>>, ValueOf<MemberOf<Seen>>>
): <S extends Shape<S>>(tasks: Given<S, Seen>) => TaskEither<Fault, AllOutcomes<S, Fault>>
export function allSettled(limits?: Limits): (tasks: never) => TaskEither<unknown, unknown> {
  const options = readLimits(Limits, limits)
  return inAnyShape((tasks) =>
    over(options, tasks, (_, places) => {
      const outcomes = places as Result[]
      return {
        taskFor: itself,
        collect: (outcome, _, index) => void place(outcomes, index, outcome),
        conclude: (remaining): Either<never, Result[]> | undefined => (remaining === 0 ? right(outcomes) : undefined)
      }
    })
  )
}
