import type { Either } from 'fp-ts/lib/Either.js'
import type { Option } from 'fp-ts/lib/Option.js'
import type * as t from 'io-ts'
import type { Fault } from '../errors'
import { options, type Fields } from './codec'
import { boundFrom, callback, delay, rates, type Duration, type Rate } from './settings'

/** How far a combinator over many tasks has come. */
export interface Progress {
  readonly succeeded: number
  readonly failed: number
  readonly running: number
  /** Known for an array, a set or a map. */
  readonly total: Option<number>
}

/** How a combinator runs its tasks. An observer that throws changes nothing, and one that returns an `IO` has it run. */
export interface Limits<E = unknown, A = unknown> {
  /** The most tasks that run at once. Default: `Infinity`. */
  readonly concurrency?: number
  /** One rate, or several that all hold. */
  readonly rate?: Rate | ReadonlyArray<Rate>
  /** The least time between two starts. */
  readonly spacing?: Duration
  /** Called with each task's outcome as it arrives, until the combinator has its answer. */
  onResult?(this: void, result: Either<E | Fault, A>, index: number): void
  /** Called after each outcome. */
  readonly onProgress?: (progress: Progress) => void
}

export const limitFields: Fields<Limits> = {
  concurrency: boundFrom(1),
  rate: rates,
  spacing: delay,
  onResult: callback(),
  onProgress: callback()
}

/** Checks limits, and decodes them from JSON or the environment. */
export const Limits: t.Type<Limits> = options<Limits>('Limits', limitFields)
