// The combinators that say when, and how often, one task runs.
import type { IO } from 'fp-ts/lib/IO.js'
import type { ReaderTaskEither as RTE } from 'fp-ts/lib/ReaderTaskEither.js'
import * as S from '../index'
import { around, provideTo, type Reader } from './provide'
import type { RepeatableReader, RetriableReader } from './types'

/** Gives a reader's task so long to finish. After that the caller gets `Timeout`, and the task's scope is cancelled. */
export function withTimeout(
  duration: S.Duration,
  options?: S.TimeoutOptions
): <R, E, A>(reader: RTE<R, E, A>) => RTE<R, E | S.Timeout | S.Fault, A>
/** As above, but fails with the error that `onTimeout` makes. */
export function withTimeout<E2>(
  duration: S.Duration,
  onTimeout: () => E2
): <R, E, A>(reader: RTE<R, E, A>) => RTE<R, E | E2 | S.Fault, A>
export function withTimeout(duration: S.Duration, second?: unknown): (reader: never) => Reader {
  return around(S.withTimeout(duration, second as never))
}

/** Runs a reader again after a failure. When the tries run out, the result is the last `Left`. */
export function retry<Handled = unknown>(
  options?: S.RetryOptions<Handled> | S.RetryPolicy
): <R, E, A>(reader: RetriableReader<Handled, R, E, A>) => RTE<R, E | S.Fault, A>
export function retry(options?: S.RetryOptions | S.RetryPolicy): (reader: never) => Reader {
  return around(S.retry(options))
}

/** As `retry`, for a reader that is made anew for each try. `attempt` counts from 1. */
export function retrying<Handled = unknown>(
  options?: S.RetryOptions<Handled> | S.RetryPolicy
): <R, E, A>(f: (attempt: number) => RetriableReader<Handled, R, E, A>) => RTE<R, E | S.Fault, A>
export function retrying(options?: S.RetryOptions | S.RetryPolicy): (f: never) => Reader {
  const withTries = S.retrying(options)
  return (f) => (env) => withTries(provideTo(env, f))
}

/** Runs a reader again after each `Right`. Gives the last value, or the first `Left`. */
export function repeat<Handled = unknown>(
  options?: S.RepeatOptions<Handled>
): <R, E, A>(reader: RepeatableReader<Handled, R, E, A>) => RTE<R, E | S.Fault, A>
export function repeat(options?: S.RepeatOptions): (reader: never) => Reader {
  return around(S.repeat(options))
}

/** Gives up a reader that goes quiet: one that has not called `touch` for `idle`. */
export function withIdleTimeout(
  idle: S.Duration,
  options?: S.IdleTimeoutOptions
): <R, E, A>(f: (touch: IO<void>) => RTE<R, E, A>) => RTE<R, E | S.Timeout | S.Fault, A>
export function withIdleTimeout(idle: S.Duration, options?: S.IdleTimeoutOptions): (f: never) => Reader {
  const withTimer = S.withIdleTimeout(idle, options)
  return (f) => (env) => withTimer(provideTo(env, f))
}
