import type { Either } from 'fp-ts/lib/Either.js'
import type { ReaderTaskEither } from 'fp-ts/lib/ReaderTaskEither.js'
import type { AnyTask, ErrorOf, MemberOf, Reshaped, Source, StructOf, ValueOf } from '../combinators/many/types'
import type { QueueError } from '../errors'
import type { Fault } from '../errors'

type AsMethod = {
  /** A method fits any environment. So would `never`, but an inline `RTE.right(1)` would take that as its own. */
  read(this: void, env: unknown): AnyTask
}['read']

/** Any `ReaderTaskEither`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- an interface keeps its name in hovers and the reference
export interface AnyReader extends AsMethod {}

/** A source of readers. The `[]` makes TypeScript read an array literal as a tuple. */
export type Readers = Source<AnyReader> | []

/** A source, a struct or a record of readers. */
export type ReaderShape<S> = Readers | StructOf<S, AnyReader>

/** The environment that suits every one of a union of readers. */
export type EnvOf<M> = [M] extends [never] ? unknown : [M] extends [(env: infer R) => unknown] ? R : never

/** The environment that suits all the readers of a source or struct. */
export type EnvIn<S> = EnvOf<MemberOf<S>>

/** The tasks that a union of readers gives. */
export type TaskOf<M> = M extends (env: never) => infer T ? T : never

/** The union of the errors of the readers in a source or struct. */
export type ReaderErrors<S> = ErrorOf<TaskOf<MemberOf<S>>>

/** The union of their values. */
export type ReaderValues<S> = ValueOf<TaskOf<MemberOf<S>>>

/** The values of some readers, in their shape. */
export type AllReaderValues<S> = S extends unknown
  ? Reshaped<S, { readonly [Name in keyof S]: ValueOf<TaskOf<S[Name]>> }, ReaderValues<S>>
  : never

/** The outcomes of some readers, in their shape. */
export type AllReaderOutcomes<S> = S extends unknown
  ? Reshaped<
      S,
      { readonly [Name in keyof S]: Either<ErrorOf<TaskOf<S[Name]>> | Fault, ValueOf<TaskOf<S[Name]>>> },
      Either<ReaderErrors<S> | Fault, ReaderValues<S>>
    >
  : never

/** The source `S`, if a test that takes `A` can take all its values. */
export type TestableReaders<S, A> =
  ReaderValues<S> extends A ? S : 'The test does not accept the values of these readers'

/** A reader that fails with `E`, which must be an error that the options can handle. */
export type RetriableReader<Handled, R, E, A> = ReaderTaskEither<R, E, A> & ReaderTaskEither<never, Handled, unknown>

/** A reader that gives `A`, which must be a value that the options can handle. */
export type RepeatableReader<Handled, R, E, A> = ReaderTaskEither<R, E, A> & ReaderTaskEither<never, unknown, Handled>

/** As `Costed`, for a reader. */
export type CostedReader<SeenE, SeenA, R, E, A> = ReaderTaskEither<never, SeenE | QueueError, SeenA> &
  ReaderTaskEither<R, E, A>
