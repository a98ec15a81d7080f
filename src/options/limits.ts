import type { Either } from 'fp-ts/lib/Either.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type * as t from 'io-ts'
import type { Fault } from '../errors'
import { options, type Fields } from './codec'
import { boundFrom, callback, delay, Duration, flag, rates, type Rate } from './settings'

/** How far a combinator over many tasks has come. */
export interface Progress {
  readonly succeeded: number
  readonly failed: number
  readonly running: number
  /** Known for an array, a set or a map. */
  readonly total: Option<number>
}

/** Written as a method, so that limits with an observer of some type still count as plain `Limits`. */
type ResultObserver<E, A> = { observe(this: void, result: Either<E | Fault, A>, index: number): void }['observe']

/**
 * How a combinator runs its tasks.
 *
 * `onResult` and `onProgress` run in the caller's scope and async context. One that throws changes nothing, and one
 * that returns an `IO` has it run. One run reports each kind of failure to `onUnhandled` once, and at most ten kinds in
 * a minute.
 */
export interface Limits<E = unknown, A = unknown> {
  /** The most tasks that run at once. Default: `Infinity`. */
  readonly concurrency?: number | undefined
  /** One rate, or several that all hold. */
  readonly rate?: Rate | ReadonlyArray<Rate> | undefined
  /** The least time between two starts. */
  readonly spacing?: Duration | undefined
  /** A task keeps its slot and key until the work that it gave up on has really ended. Default: `false`. */
  readonly awaitLeftovers?: boolean | undefined
  /** The longest that `awaitLeftovers` keeps them. Default: `Infinity`. */
  readonly grace?: Duration | undefined
  /** Called with each task's outcome as it arrives, until the combinator has its answer. */
  readonly onResult?: ResultObserver<E, A> | undefined
  /** Called after each outcome. */
  readonly onProgress?: ((progress: Progress) => void) | undefined
}

export const limitFields: Fields<Limits> = {
  concurrency: boundFrom(1),
  rate: rates,
  spacing: delay,
  awaitLeftovers: flag,
  grace: Duration,
  onResult: callback(),
  onProgress: callback()
}

/** Checks limits, and decodes them from JSON or the environment. */
export const Limits: t.Type<Limits> = options<Limits>('Limits', limitFields)
