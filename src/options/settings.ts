// The kinds of value that several sets of options share.
import * as t from 'io-ts'
import type { Key } from '../core/job'
import type { Rate as RateInMillis } from '../core/limits/meter'
import { isSignal } from '../runtime/signals'
import { mismatch, show } from '../show'
import { duration, either, listOf, options, setting } from './codec'
import { anyDuration, delayDuration, millis, timeoutDuration, windowDuration } from './duration'
import { functionRule, numberRule, type Rule } from './rule'
import { parseBoolean, parseNumber } from './text'

/**
 * Milliseconds, or a number with a unit, such as `'250ms'`, `'1.5s'`, `'2m'`, `'1h'` or `'7d'`. Time is monotonic
 * (`performance.now`), and waits beyond the 24.8 days of `setTimeout` are honoured.
 *
 * Timeouts and a rate's `per` must be above 0. `per`, `spacing`, `every`, `openFor`, delays and holds must be finite.
 */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`

/** Decodes `1500`, `"1500"`, `"1.5s"`, `"2 min"` or `"Infinity"` to milliseconds. */
export const Duration = duration(anyDuration) as { readonly decode: t.Decode<unknown, number> } & t.Type<Duration>

/**
 * At most `limit` starts (or units of `cost`) in any stretch of time of length `per`: an exact sliding window. A start
 * is counted when its task is really called, whatever listeners ran just before.
 */
export interface Rate {
  readonly limit: number
  readonly per: Duration
  /**
   * With `'end'`, a use counts from its start until `per` after its task has ended, so that a server's own window is
   * never exceeded, whatever the latency. This works for a bucket too. Default: `'start'`.
   *
   * A task that never ends keeps its use. With a timeout inside the job, the use ends at that timeout, unless the queue
   * has `awaitLeftovers`.
   */
  readonly countFrom?: 'start' | 'end' | undefined
  /**
   * In place of the window, a token bucket of this size: full at first, and refilled evenly at `limit / per`. At most
   * this many jobs start each time that a timer fires, so a very small size caps a high rate.
   */
  readonly burst?: number | undefined
  /** With `'jobs'`, each job uses one unit whatever its `cost`. So a queue can hold both requests and tokens a minute. Default: `'cost'`. */
  readonly counts?: 'cost' | 'jobs' | undefined
}

export const timeout = duration(timeoutDuration)
export const delay = duration(delayDuration)
export const period = duration(windowDuration)

export const number = (expected: string, test: (n: number) => boolean): t.Type<number> =>
  setting(numberRule(expected, test, parseNumber))

export const wholeFrom = (least: number): t.Type<number> =>
  number(`a whole number of at least ${least}`, (n) => Number.isInteger(n) && n >= least)

export const boundFrom = (least: number): t.Type<number> =>
  number(
    `a whole number of at least ${least}, or Infinity`,
    (n) => n === Infinity || (Number.isInteger(n) && n >= least)
  )

export const flag = setting({ expected: 'true or false', accepts: t.boolean.is, parse: parseBoolean })

export const callback = <F>(): t.Type<F> => setting(functionRule<F>())

export const signal = /* @__PURE__ */ setting({ expected: 'an AbortSignal', accepts: isSignal })

export const keyRule: Rule<Key> = {
  expected: 'a string or a finite number',
  accepts: (value): value is Key => typeof value === 'string' || Number.isFinite(value)
}

/** For a key that a user's function gave. */
export function checkedKey(name: string, key: unknown): Key {
  if (keyRule.accepts(key)) return key
  throw new TypeError(mismatch(name, keyRule.expected, key))
}

export const oneOf = <Word extends string>(...words: Word[]): t.Type<Word> =>
  setting({ expected: words.map(show).join(' or '), accepts: (value): value is Word => words.includes(value as Word) })

export const text = setting({ expected: 'a string', accepts: t.string.is })

export const costRule = /* @__PURE__ */ numberRule(
  'a finite number of 0 or more',
  (n) => n >= 0 && n < Infinity,
  parseNumber
)

export const priorityRule = numberRule('a finite number', Number.isFinite, parseNumber)

export const rate = options<Rate>(
  'Rate',
  {
    limit: wholeFrom(1),
    per: period,
    countFrom: oneOf('start', 'end'),
    burst: wholeFrom(1),
    counts: oneOf('cost', 'jobs')
  },
  { required: ['limit', 'per'], chief: ['limit', 'per'] }
)

export const rates = either<ReadonlyArray<Rate>, Rate>(listOf(rate), rate, Array.isArray)

export const ratesInMillis = (given: Rate | ReadonlyArray<Rate> | undefined): ReadonlyArray<RateInMillis> | undefined =>
  given && [given].flat().map((rate) => ({ ...rate, per: millis(rate.per) }))

export const hasMethods = (value: unknown, methods: ReadonlyArray<string>): boolean =>
  typeof value === 'object' && value !== null && methods.every((name) => typeof Reflect.get(value, name) === 'function')

/** An object that has all these methods. */
export const withMethods = <A>(expected: string, ...methods: ReadonlyArray<keyof A & string>): t.Type<A> =>
  setting({ expected, accepts: (value): value is A => hasMethods(value, methods) })

// A pool has most of a queue's methods, but its `run` takes an input and not a task.
const isPool = (value: unknown): boolean => hasMethods(value, ['add', 'remove']) && !hasMethods(value, ['fork'])

/** A queue, or a stand-in with these of its methods, but not a worker pool. */
export const queueWith = <Q>(...methods: ReadonlyArray<keyof Q & string>): t.Type<Q> =>
  setting({ expected: 'a queue', accepts: (value): value is Q => hasMethods(value, methods) && !isPool(value) })
