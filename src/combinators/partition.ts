import type { Either } from 'fp-ts/lib/Either.js'
import type { Separated } from 'fp-ts/lib/Separated.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Key } from '../core/job'
import type { Fault } from '../errors'
import { options, type Fields } from '../options/codec'
import { limitFields, type Limits } from '../options/limits'
import { callback } from '../options/settings'
import { left, right } from '../result'
import { itself, over, place, readLimits } from './many/over'
import type { ErrorsIn, Given, ItemOf, Source, Tasks, ValuesIn } from './many/types'

/** The options of `partition`. */
export interface PartitionOptions<I = unknown, E = unknown, A = unknown> extends Limits<E, A> {
  /**
   * Items with one key run one at a time, in input order. A failed item does not stop its key. Other items pass a busy
   * key, as far as the source is read ahead.
   */
  readonly key?: ((item: I) => Key) | undefined
}

/** An item whose task failed. */
export interface PartitionFailure<I, E> {
  readonly index: number
  readonly item: I
  readonly error: E | Fault
}

/** The failures on the left and the values on the right, each in input order. */
export type Partitioned<I, E, A> = Separated<ReadonlyArray<PartitionFailure<I, E>>, ReadonlyArray<A>>

export const keyedFields: Fields<PartitionOptions> = { ...limitFields, key: callback() }

const PartitionOptions = options<PartitionOptions>('PartitionOptions', keyedFields)

/**
 * Runs a task for every item, whatever fails, and splits the outcomes. To get past a busy key it reads ahead: through
 * all of an array, and up to 1,024 items of a lazy source.
 *
 * @example
 * pipe(orders, partition(send, { key: (order) => order.customer, concurrency: 8 }))
 */
export function partition<I, E, A>(
  f: (item: I, index: number) => TaskEither<E, A>,
  options?: PartitionOptions<I, E, A>
): (items: Source<I>) => TaskEither<Fault, Partitioned<I, E, A>>
/** The same, when the items are tasks already. */
export function partition<Seen extends Tasks = Tasks>(
  options?: PartitionOptions<ItemOf<Seen>, ErrorsIn<Seen>, ValuesIn<Seen>>
): <S extends Tasks>(tasks: Given<S, Seen>) => TaskEither<Fault, Partitioned<ItemOf<S>, ErrorsIn<S>, ValuesIn<S>>>
export function partition<I extends TaskEither<E, A>, E, A>(
  first?: ((item: I, index: number) => TaskEither<E, A>) | PartitionOptions<I, E, A>,
  second?: PartitionOptions<I, E, A>
): (items: Source<I>) => TaskEither<Fault, Partitioned<I, E, A>> {
  const hasFunction = typeof first === 'function' || second !== undefined
  const checked = hasFunction ? readLimits(PartitionOptions, second, 'f', first) : readLimits(PartitionOptions, first)
  return (items) =>
    over<PartitionOptions, I, E, A, never, Partitioned<I, E, A>>(checked, items, ({ key }, places) => {
      const outcomes = places as Array<Either<PartitionFailure<I, E>, A>>
      return {
        taskFor: typeof first === 'function' ? first : itself,
        keyOf: key,
        collect: (outcome, item, index) =>
          void place(outcomes, index, outcome._tag === 'Left' ? left({ index, item, error: outcome.left }) : outcome),
        conclude: (remaining) => (remaining === 0 ? right(separate(outcomes)) : undefined)
      }
    })
}

function separate<L, R>(outcomes: ReadonlyArray<Either<L, R>>): Separated<L[], R[]> {
  const sides: Separated<L[], R[]> = { left: [], right: [] }
  for (const outcome of outcomes) {
    if (outcome._tag === 'Left') sides.left.push(outcome.left)
    else sides.right.push(outcome.right)
  }
  return sides
}
