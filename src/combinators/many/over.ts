import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type * as t from 'io-ts'
import type { Fault } from '../../errors'
import { read } from '../../options/codec'
import type { Limits } from '../../options/limits'
import { functionRule, readArgument } from '../../options/rule'
import { left, right, type Result } from '../../result'
import { currentScope } from '../../runtime/context'
import { mismatch } from '../../show'
import type { Plan } from './plan'
import { openSource } from './reader'
import { Run } from './run'
import type { Source } from './types'

/** Checks a combinator's options, and the function that it takes before them, if it takes one. */
export function readLimits<O>(codec: t.Type<O>, given: unknown, ...callback: [] | [string, unknown]): Either<Fault, O> {
  const checked = callback.length === 0 ? undefined : readArgument(functionRule(), ...callback)
  return checked?._tag === 'Left' ? checked : read(codec, given === undefined ? {} : given)
}

/**
 * `places` is for `place`. It is the run's own copy of a collection, in which a result can take over from its item:
 * to grow a second array would cost a tenth of the run, and stall a long one.
 */
type PlanFor<O, I, E, A, Answer extends Result> = (options: O, places: unknown[]) => Plan<I, E, A, Answer>

/** Sets up a run in the current scope, or says why there can be none. */
export function prepare<O extends Limits<E, A>, I, E, A, Answer extends Result>(
  options: Either<Fault, O>,
  source: Source<I>,
  planFor: PlanFor<O, I, E, A, Answer>,
  resolve: (answer: Answer | Either<Fault, never>) => void
): Either<Fault, Run<I, E, A, Answer>> {
  if (options._tag === 'Left') return options
  const parent = currentScope()
  if (parent?.cancelled !== undefined) return left(parent.cancelled)
  const reader = openSource(source)
  return reader._tag === 'Left'
    ? reader
    : right(new Run(parent, reader.right, options.right, planFor(options.right, reader.right.items ?? []), resolve))
}

/** The task that carries out a plan, made afresh for each run, over a source. */
export const over =
  <O extends Limits<E, A>, I, E, A, E2, B>(
    options: Either<Fault, O>,
    source: Source<I>,
    planFor: PlanFor<O, I, E, A, Either<E2, B>>
  ): TaskEither<E2 | Fault, B> =>
  () =>
    new Promise((resolve) => {
      const run = prepare(options, source, planFor, resolve)
      if (run._tag === 'Left') resolve(run)
      else run.right.begin()
    })

/** For sources whose items are tasks already. */
export function itself<E, A>(task: TaskEither<E, A>, index: number): TaskEither<E, A> {
  if (typeof task !== 'function') throw new TypeError(mismatch(`item ${index}`, 'a TaskEither', task))
  return task
}

/** Puts values that arrive in any order into input order. Filling the gaps keeps the array dense, and so quick. */
export function place<A>(values: Array<A | undefined>, index: number, value: A): void {
  while (values.length < index) values.push(undefined)
  values[index] = value
}
