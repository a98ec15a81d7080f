import type { Option } from 'fp-ts/lib/Option.js'
import type { Task } from 'fp-ts/lib/Task.js'
import * as t from 'io-ts'
import { InvalidOptions } from '../errors'
import { either, options } from './codec'
import { boundFrom, callback, delay, Duration, signal } from './settings'

/** What a `RetryPolicy` is told, as in retry-ts. */
export interface RetryStatus {
  /** The retries so far. */
  readonly iterNumber: number
  /** The sum of their delays, in milliseconds. */
  readonly cumulativeDelay: number
  /** The last of their delays. */
  readonly previousDelay: Option<number>
}

/** The next delay in milliseconds, or `None` to give up. Every retry-ts policy is one. */
export type RetryPolicy = (status: RetryStatus) => Option<number>

/** The options of `retry` and `retrying`. */
export interface RetryOptions<E = unknown> {
  /** All tries, the first included. Default: 3, or `Infinity` with a policy. */
  readonly attempts?: number | undefined
  /**
   * The wait after a failed try; `attempt` counts from 1. See `backoff`. Default: 0. If a function gives a negative
   * number or `NaN`, the retries end with `InvalidOptions`.
   */
  readonly delay?: Duration | ((failed: { readonly attempt: number; readonly error: E }) => Duration) | undefined
  /** A retry-ts policy, in place of `delay`. */
  readonly policy?: RetryPolicy | undefined
  /**
   * Which errors to retry. It sees the errors of every step before it in the `pipe`: a `Timeout` after `withTimeout`, a
   * `QueueError` after `queue.run`, and a `Fault` after either.
   *
   * The default retries every error except a `Fault`. It also stops when one queue has said `QueueClosed` twice in a
   * row.
   */
  readonly when?: ((error: E) => boolean | Task<boolean> | PromiseLike<boolean>) | undefined
  /**
   * The latest that a try may start, counted from the first. If the next try would start later, the result is the last
   * `Left`, with no wait. A try that is running is left to finish.
   */
  readonly within?: Duration | undefined
  /** A soft stop: no further try starts, a wait for one ends, and the result is the last. The first try is always made. */
  readonly stop?: AbortSignal | undefined
  /**
   * Called before each wait, with the number of the try that will follow it and the error of the one before. It runs in
   * the caller's scope and async context.
   */
  readonly onRetry?:
    ((next: { readonly attempt: number; readonly error: E; readonly delay: number }) => void) | undefined
}

type DelayFunction = Extract<RetryOptions['delay'], (failed: never) => unknown>

// `backoff` cannot return a Left, so a bad one carries its error to where it is used.
const flawOf = (f: unknown): InvalidOptions | undefined =>
  typeof f === 'function' && 'invalid' in f && f.invalid instanceof InvalidOptions ? f.invalid : undefined

const delayFunction = new t.Type<DelayFunction>(
  'a delay function',
  (input): input is DelayFunction => typeof input === 'function' && flawOf(input) === undefined,
  (input, context) => {
    const problems = flawOf(input)?.problems
    if (problems === undefined) return t.success(input as DelayFunction)
    return t.failures(problems.map((problem) => ({ value: input, context, message: `backoff: ${problem}` })))
  },
  t.identity
)

/** @internal */
export const delayOrFunction = either(delayFunction, delay, (input) => typeof input === 'function')

/** Checks the options of `retry`, and decodes them from JSON or the environment. */
export const RetryOptions: t.Type<RetryOptions> = options<RetryOptions>(
  'RetryOptions',
  {
    attempts: boundFrom(1),
    delay: delayOrFunction,
    policy: callback(),
    when: callback(),
    within: Duration,
    stop: signal,
    onRetry: callback()
  },
  {
    conflict: (given) =>
      given.delay !== undefined && given.policy !== undefined
        ? 'delay and policy: expected one of the two, but got both'
        : undefined
  }
)
