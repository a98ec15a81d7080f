import type { Either } from 'fp-ts/lib/Either.js'
import type { ReadonlyNonEmptyArray } from 'fp-ts/lib/ReadonlyNonEmptyArray.js'
import type { Task } from 'fp-ts/lib/Task.js'

/**
 * Where items come from. A lazy source is read only as slots come free, and ends the first time that it has no next
 * item. One that throws gives `Defect`.
 *
 * A generator object, another iterator or a stream can be read only once. A second run gives `InvalidOptions`, since it
 * would otherwise succeed with items missing. To run twice, use an array, or an object whose `[Symbol.iterator]` starts
 * afresh.
 *
 * A combinator that ends early closes its source. A Node or web stream is closed at once. An async generator cannot be
 * closed during an `await`, so its `finally` runs only when its pending read ends. For a socket that may go quiet, pass
 * the stream itself.
 *
 * A `readline` interface starts to read as soon as it is made. A task that runs later misses the first lines without an
 * error, or waits for ever if the file has ended.
 */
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

/** An object, but no function, whose every field is an `X`. Unlike a `Record`, it lets an interface in. */
export type StructOf<S, X> = unknown extends S
  ? Readonly<Record<string, X>>
  : object & { readonly [Name in keyof S]-?: X } & { readonly [Symbol.hasInstance]?: never }

/** A source, a struct or a record of tasks. */
export type Shape<S> = Tasks | StructOf<S, AnyTask>

/** The type of a source's items, or of a struct's fields. */
export type MemberOf<S> = S extends Source<unknown> ? ItemOf<S> : unknown extends S ? never : S[keyof S]

/** Any source of `I`, unless the step before it in a `pipe` gives `Seen`, and that is one which is never empty. */
export type SourceAs<Seen, I> = [Seen] extends [Source<I> & { readonly 0: unknown }] ? Seen : Source<I>

/** What makes an array of `A` a `ReadonlyNonEmptyArray`, if `S` is known not to be empty. */
export type NonEmptyAs<S, A> = S extends { readonly 0: unknown } ? { readonly 0: A } : unknown

/** `ByField` for a tuple or a struct, else an array of `A`. A mapped type would garble fp-ts's non-empty arrays. */
export type Reshaped<S, ByField, A> = S extends readonly [] | readonly [unknown, ...unknown[]]
  ? ByField
  : S extends Source<unknown>
    ? S extends ReadonlyArray<unknown>
      ? S extends { readonly 0: unknown }
        ? ReadonlyNonEmptyArray<A>
        : ByField
      : ReadonlyArray<A>
    : ByField

/** The values of some tasks, in their shape. */
export type AllValues<S> = S extends unknown
  ? Reshaped<S, { readonly [Name in keyof S]: ValueOf<S[Name]> }, ValuesIn<S>>
  : never

/** The outcomes of some tasks, in their shape, with `Extra` among the errors. */
export type AllOutcomes<S, Extra> = S extends unknown
  ? Reshaped<
      S,
      { readonly [Name in keyof S]: Either<ErrorOf<S[Name]> | Extra, ValueOf<S[Name]>> },
      Either<ErrorsIn<S> | Extra, ValuesIn<S>>
    >
  : never

/**
 * A test of a value, which gives a boolean, a `Task` of one or a promise of one. In `some`, `every` and `trial` it runs
 * in its task's slot, and if it throws or gives anything else, the whole run ends with `Defect`.
 */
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
