import { connection, hidingSecrets, type Connection } from '../connection'
import type { Discipline, Duration, JobOptions, Key, Queue, Rate } from '../index'
import { durationBetween, shortText } from '../jobs/options'
import { options, setting, type Fields } from '../options/codec'
import { queueFields } from '../options/queue'
import * as is from '../options/settings'

/** Limits on the tasks of all processes together. */
export interface SharedLimits {
  /** The most slots in use at once. Default: `Infinity`. */
  readonly concurrency?: number | undefined
  /**
   * One rate, or several that all hold. A start counts from its permit, and begins to age only when Redis hears that the
   * task was called. So a rate holds as your tasks see it, and each use counts about one round trip longer than in a queue.
   *
   * A window with a new `limit` or `per` still counts the uses that the old one remembered, and a changed bucket gets no
   * spent tokens back. Any other new rate, such as a bucket in place of a window, counts from its first use.
   */
  readonly rate?: Rate | ReadonlyArray<Rate> | undefined
}

/** The options of `makeLimiter`. */
export interface LimiterOptions extends SharedLimits {
  /** Where Redis is. There is no default. */
  readonly connection: Connection
  /** Limiters of one name share their limits. */
  readonly name: string
  /** What each Redis key starts with. Default: `'limiter'`. */
  readonly prefix?: string | undefined
  /** Limits for each `group`, beside the limiter's own. */
  readonly perGroup?: SharedLimits | undefined
  /** The order of this process's own waiting tasks. Default: `byPriority`. */
  readonly discipline?: Discipline | undefined
  /** How long a process may be silent before it loses its slots. It is renewed while tasks run. Default: `'10s'`. */
  readonly lease?: Duration | undefined
  /**
   * How long Redis has to answer before it counts as away. A caller gets `Unavailable` at most a fifth of a second later,
   * or two seconds more behind tasks that were already waiting. Default: ioredis's `commandTimeout`, or else `'3s'`.
   */
  readonly requestTimeout?: Duration | undefined
  /**
   * While Redis is away, tasks run through this queue instead of failing. Redis does not count them. The queue is given
   * each hold that this process makes, and each that it hears of when it asks for a permit, so an outage ends none.
   */
  readonly fallback?: Queue | undefined
  /** Told of errors that have no caller, such as a lost connection. Default: as for any unhandled failure. */
  readonly onError?: ((error: Error) => void) | undefined
}

/** The options of one task. Each means what it means in a queue. */
export interface PermitOptions<E = unknown, A = unknown> {
  /** The units of each rate that the task uses. Default: 1. */
  readonly cost?: number | undefined
  /** Gives the true cost once the task has ended. If it throws or gives no number from 0, that is reported and `cost` stands. */
  readonly finalCost?: JobOptions<E, A>['finalCost']
  /**
   * How much of `concurrency` the task takes, its group's too. If that is more than another process's lower limit has,
   * the task waits for all of that limit, and so it is with `cost`. Default: 1.
   */
  readonly slots?: number | undefined
  /** A tenant or a host, for `perGroup` and `holdGroup`. A group at its limit holds up no other. */
  readonly group?: Key | undefined
  /** Higher starts first, among the tasks of this process. Default: 0. */
  readonly priority?: number | undefined
  /** The longest that the task may wait, the round trip to Redis included. */
  readonly queueTimeout?: Duration | undefined
  /** A name, for errors and disciplines. */
  readonly label?: string | undefined
}

const DAY = 86_400_000

const limitFields: Fields<SharedLimits> = { concurrency: is.boundFrom(1), rate: is.rates }

/** @internal */
export const LimiterOptions = hidingSecrets(
  options<LimiterOptions>(
    'LimiterOptions',
    {
      connection,
      name: shortText,
      // With no braces, so that a cluster places the keys by the name.
      prefix: setting({
        expected: '1 to 256 letters, digits and any of _-.:',
        accepts: (value): value is string => typeof value === 'string' && /^[\w\-.:]{1,256}$/.test(value)
      }),
      ...limitFields,
      perGroup: options<SharedLimits>('SharedLimits', limitFields),
      discipline: queueFields.discipline,
      lease: durationBetween('a duration from "100ms" to "1d"', 100, DAY),
      requestTimeout: durationBetween('a duration from "1ms" to "1d"', 1, DAY),
      fallback: is.queueWith<Queue>('runWith', 'holdFor', 'holdGroup'),
      onError: is.callback()
    },
    { required: ['connection', 'name'] }
  )
)

/** @internal */
export const PermitOptions = options<PermitOptions>('PermitOptions', {
  cost: setting(is.costRule),
  finalCost: is.callback(),
  slots: is.wholeFrom(1),
  group: setting(is.keyRule),
  priority: setting(is.priorityRule),
  queueTimeout: is.timeout,
  label: is.text
})
