import type { Applicative2C } from 'fp-ts/lib/Applicative.js'
import type { TaskEither, URI } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import type { Limits } from '../options/limits'
import { all } from './all'
import { asOneRun, composer } from './composition'

/**
 * An applicative for fp-ts's own `traverse`, `sequenceS`, `sequenceT` and `apS`. All the tasks of one composed value
 * are one run, as in `all`: they keep to the limits, and the first `Left` cancels the rest. Each run has the limits to
 * itself; to share them between runs, use a queue.
 *
 * An instance can see inside only the values that it composed itself. Anything else is one task and takes one slot:
 * another instance's value, a value that has been through `TE.map`, and `TE.Do`. So start do-notation from `of({})`.
 *
 * fp-ts's `traverse` copies an array for each item. For long arrays, use this library's `traverse`.
 *
 * @example
 * pipe(tree, Tree.traverse(getApplicative<HttpError>({ concurrency: 4 }))(fetchNode))
 */
export function getApplicative<E>(limits?: Limits<E>): Applicative2C<URI, E | Fault>
export function getApplicative(limits?: Limits): object {
  const run = all(limits)
  const methods = composer<TaskEither<unknown, unknown>>((composition) => asOneRun(composition, run))
  return { URI: 'TaskEither', _E: undefined, ...methods }
}
