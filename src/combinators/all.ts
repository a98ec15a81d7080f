import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { Limits } from '../options/limits'
import { right, type Result } from '../result'
import { itself, over, place, readLimits } from './many/over'
import type { AllOutcomes, AllValues, ErrorsIn, Given, Source, Tasks, ValuesIn } from './many/types'

/**
 * Makes a task of each item and runs them. Gives their values in input order, or the first `Left`, which cancels
 * the rest.
 *
 * @example
 * pipe(ids, traverse(fetchUser, { concurrency: 8 }))
 */
export function traverse<I, E, A>(
  f: (item: I, index: number) => TaskEither<E, A>,
  limits?: Limits<E, A>
): (items: Source<I>) => TaskEither<E | Fault, ReadonlyArray<A>> {
  const options = readLimits(Limits, limits, 'f', f)
  return (items) =>
    over<Limits, I, E, A, E | Fault, ReadonlyArray<A>>(options, items, () => {
      const values: A[] = []
      return {
        taskFor: f,
        collect: (outcome, _, index) => (outcome._tag === 'Left' ? outcome : void place(values, index, outcome.right)),
        conclude: (remaining) => (remaining === 0 ? right(values) : undefined)
      }
    })
}

/**
 * Runs tasks. Gives their values in input order, or the first `Left`, which cancels the rest. A tuple keeps its
 * types; in a `pipe`, write it `as const`.
 */
export function all<Seen extends Tasks = Tasks>(
  limits?: Limits<ErrorsIn<Seen>, ValuesIn<Seen>>
): <S extends Tasks>(tasks: Given<S, Seen>) => TaskEither<ErrorsIn<S> | Fault, AllValues<S>>
export function all(limits?: Limits): (tasks: Source<TaskEither<unknown, unknown>>) => TaskEither<unknown, unknown> {
  return traverse(itself, limits)
}

/** Runs every task, whatever fails, and gives their outcomes in input order. */
export function allSettled<Seen extends Tasks = Tasks>(
  limits?: Limits<ErrorsIn<Seen>, ValuesIn<Seen>>
): <S extends Tasks>(tasks: Given<S, Seen>) => TaskEither<Fault, AllOutcomes<S, Fault>>
export function allSettled(
  limits?: Limits
): (tasks: Source<TaskEither<unknown, unknown>>) => TaskEither<unknown, unknown> {
  const options = readLimits(Limits, limits)
  return (tasks) =>
    over(options, tasks, () => {
      const outcomes: Result[] = []
      return {
        taskFor: itself,
        collect: (outcome, _, index) => void place(outcomes, index, outcome),
        conclude: (remaining): Either<never, Result[]> | undefined => (remaining === 0 ? right(outcomes) : undefined)
      }
    })
}
