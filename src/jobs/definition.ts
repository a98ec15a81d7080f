import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type * as t from 'io-ts'
import type { DispatchError } from './errors'

/** A job's name and codecs: all that a caller needs to know of it. Each codec must encode to JSON. */
export interface JobDefinition<I, E, A> {
  /** It is stored with each job, so keep it for as long as such jobs may wait. */
  readonly name: string
  readonly input: t.Type<I, unknown>
  readonly output: t.Type<A, unknown>
  /** The job's own errors. Use `t.never` if it has none. */
  readonly error: t.Type<E, unknown>
}

/** What every io-ts codec has. `encode` is written as a method, which lets a codec of any type fit. */
interface AnyCodec {
  readonly _A: unknown
  decode(json: unknown): t.Validation<unknown>
  encode(value: unknown): unknown
}

/** Any job's definition, where its types do not matter. */
export interface AnyJobDefinition {
  readonly name: string
  readonly input: AnyCodec
  readonly output: AnyCodec
  readonly error: AnyCodec
}

/**
 * Names a job, and gives the codecs that carry its input, output and errors between processes. Each of those may
 * hold up to 16,777,216 characters in its strings and keys, 1,000,000 values and 256 levels of nesting. This is checked
 * before the value is decoded.
 *
 * @example
 * const resize = defineJob({ name: 'resize', input: t.type({ path: t.string }), output: t.number, error: t.string })
 */
export const defineJob = <I, E, A>(definition: JobDefinition<I, E, A>): JobDefinition<I, E, A> => definition

/** The options of `handle`. */
export interface HandlerOptions<E> {
  /** Which of the job's own errors are worth another try, if the caller asked for retries. Default: all. */
  readonly retryWhen?: ((error: E) => boolean) | undefined
}

/** What `handleWith` tells a handler. */
export interface JobRun {
  /** The id that was given, or the one made for the job. It is the same at each try. */
  readonly id: string
  /** The number of this try, from 1, and from 1 again after `retryFailed`. */
  readonly attempt: number
}

/** A job's definition with the code that does it. Make one with `handle`. */
export interface Handler {
  readonly definition: AnyJobDefinition
  /** @internal */
  readonly work: (input: unknown) => TaskEither<unknown, unknown>
  /** @internal */
  readonly options: HandlerOptions<unknown>
  /** @internal In place of `work`. */
  readonly workFor?: ((run: JobRun) => (input: unknown) => TaskEither<unknown, unknown>) | undefined
}

/**
 * Says how a job is done. `work` gets the decoded input, and runs in a scope that a timeout or `cancel` cancels.
 * It may fail with this library's errors as well as the job's own. They reach the caller unchanged, so an `Unavailable`
 * is then about the handler's own call, and not about the job.
 *
 * @example
 * handle(resize, ({ path }) => resizeImage(path), { retryWhen: (error) => error !== 'not an image' })
 */
export const handle = <I, E, A>(
  definition: JobDefinition<I, E, A>,
  work: (input: NoInfer<I>) => TaskEither<NoInfer<E> | DispatchError, NoInfer<A>>,
  options: HandlerOptions<NoInfer<E>> = {}
  // The types are forgotten here, so that unlike handlers fit one list. The codecs restore them at run time.
): Handler => ({ definition, work, options }) as Handler

/**
 * As `handle`, for work that needs its job's id or the number of its try.
 *
 * @example
 * handleWith(charge, ({ id }) => (order) => chargeCard(order, { idempotencyKey: id }))
 */
export const handleWith = <I, E, A>(
  definition: JobDefinition<I, E, A>,
  work: (run: JobRun) => (input: NoInfer<I>) => TaskEither<NoInfer<E> | DispatchError, NoInfer<A>>,
  options: HandlerOptions<NoInfer<E>> = {}
): Handler => ({ definition, work, options, workFor: work }) as unknown as Handler
