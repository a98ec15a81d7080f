import type { Either } from 'fp-ts/lib/Either.js'
import type { Task } from 'fp-ts/lib/Task.js'

/** Where items come from. A lazy source is read only as slots come free, and is closed if the reader stops early. */
export type Source<I> = Iterable<I> | AsyncIterable<I>

/** Any `TaskEither`. Naming its error and value here would make them `unknown` in an inline `TE.right(1)`. */
export type AnyTask = () => Promise<{ readonly _tag: 'Left' | 'Right' }>

/** A source of tasks. The `[]` makes TypeScript read an array literal as a tuple. */
export type Tasks = Source<AnyTask> | []

/** The type of a source's items. */
export type ItemOf<S> = S extends Iterable<infer I> ? I : S extends AsyncIterable<infer I> ? I : never

/** One side of an `Either`, or `unknown` if all that is known of it is its tag. */
type Side<R, Field extends string, Other> = R extends { readonly [F in Field]: infer X }
  ? X
  : R extends { readonly _tag: Other }
    ? never
    : unknown

/** The union of the errors of a union of tasks. */
export type ErrorOf<T> = T extends () => Promise<infer R> ? Side<R, 'left', 'Right'> : never

/** The union of the values of a union of tasks. */
export type ValueOf<T> = T extends () => Promise<infer R> ? Side<R, 'right', 'Left'> : never

/** The errors of a source of tasks. */
export type ErrorsIn<S> = ErrorOf<ItemOf<S>>

/** The values of a source of tasks. */
export type ValuesIn<S> = ValueOf<ItemOf<S>>

/** The values of a source of tasks, in order. A tuple keeps the type of each. */
export type AllValues<S> =
  S extends ReadonlyArray<unknown> ? { readonly [Index in keyof S]: ValueOf<S[Index]> } : ReadonlyArray<ValuesIn<S>>

/** The outcomes of a source of tasks, in order, with `Extra` among the errors. A tuple keeps the type of each. */
export type AllOutcomes<S, Extra> =
  S extends ReadonlyArray<unknown>
    ? { readonly [Index in keyof S]: Either<ErrorOf<S[Index]> | Extra, ValueOf<S[Index]>> }
    : ReadonlyArray<Either<ErrorsIn<S> | Extra, ValuesIn<S>>>

/** A question about a value, answered now or later. */
export type Test<A, Args extends ReadonlyArray<unknown> = []> = (
  value: A,
  ...args: Args
) => boolean | Task<boolean> | PromiseLike<boolean>

/**
 * Simply `S`, in any real call. While TypeScript types the options' callbacks in a `pipe`, `S` is still unknown, and
 * this lets it learn `Seen`, the source's type, from the step before.
 */
export type Given<S, Seen> = unknown extends S ? Seen : S

/** The source `S`, if a test that takes `A` can take all its values. */
export type Testable<S, A> = ValuesIn<S> extends A ? S : 'The test does not accept the values of these tasks'
