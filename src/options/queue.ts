import type { Either } from 'fp-ts/lib/Either.js'
import * as t from 'io-ts'
import type { Discipline } from '../core/discipline'
import type { Key, Terms } from '../core/job'
import type { Changes, GroupChanges } from '../core/protocol'
import type { QueueError } from '../errors'
import { options, setting, type Fields } from './codec'
import { millis } from './duration'
import * as is from './settings'
import type { Duration, Rate } from './settings'

/** The limits that each group has to itself. */
export interface GroupLimits {
  /** The most jobs of one group that run at once. Default: `Infinity`. */
  readonly concurrency?: number | undefined
  /** One rate, or several that all hold. `[]` is no rate. */
  readonly rate?: Rate | ReadonlyArray<Rate> | undefined
  /**
   * The most jobs of one group that may wait. Default: `Infinity`. Further jobs get `QueueFull`, with the `group`. With
   * 0, an offer that waits for one of the queue's own slots holds up the offers behind it.
   */
  readonly capacity?: number | undefined
}

/** The settings that `configure` can change while a queue works. */
export interface QueueSettings {
  /** The most jobs that run at once. Default: `Infinity`. */
  readonly concurrency?: number | undefined
  /** One rate, or several that all hold. `[]` is no rate. */
  readonly rate?: Rate | ReadonlyArray<Rate> | undefined
  /** The least time between two starts. */
  readonly spacing?: Duration | undefined
  /** The most jobs that may wait. 0 means run now or refuse. Default: `Infinity`. */
  readonly capacity?: number | undefined
  /**
   * Limits for each `group`, beside the queue's own. They do not apply to a job with no group. `configure` changes the
   * limits that it names for every group, and visits each group to do so.
   *
   * A group takes memory only while it has jobs, a hold, or uses that still count against its rate. After that, the
   * queue forgets it the next time that the queue is used.
   */
  readonly perGroup?: GroupLimits | undefined
  /**
   * The longest that a job may run. A `withTimeout` inside the job is different: it ends the job with the event
   * `Failed`, and its task keeps the slot only with `awaitLeftovers`.
   */
  readonly timeout?: Duration | undefined
  /** The longest that a job may wait. Time on hold counts too. */
  readonly queueTimeout?: Duration | undefined
  /**
   * How long a job that has timed out, or has leftovers, keeps its slot and key. Default: 0, or `Infinity` with
   * `awaitLeftovers`. With `Infinity`, tasks never overlap beyond the limit, but one that never ends keeps its slot for
   * ever.
   */
  readonly grace?: Duration | undefined
  /**
   * The longest that `holdFor` and `holdGroup` may hold. Setting it also shortens the holds in force, so 0 lifts them.
   * Set it back afterwards, or later holds will do nothing.
   */
  readonly maxHold?: Duration | undefined
}

/** The options of `makeQueue`. */
export interface QueueOptions extends QueueSettings {
  /** Names the queue in its errors. */
  readonly name?: string | undefined
  /**
   * A job keeps its slot and key, and `close` waits, until the tasks that it gave up on have really ended: those under
   * an inner timeout, the losers of a race, and jobs in an inner queue. Forked jobs and shared runs do not count. The
   * job's caller is answered without that wait. Default: `false`.
   */
  readonly awaitLeftovers?: boolean | undefined
  /** Start nothing until `resume`. */
  readonly paused?: boolean | undefined
  /**
   * Chooses the next job: `byPriority` (the default), `lifo`, `byOrd`, `roundRobin`, `roundRobinByCost` or your own.
   *
   * A job joins the line only once its key, its delay and its group let it start, so those hold under any discipline.
   * Each group also has a line of its own. If a discipline throws or loses a job, the jobs concerned get `Defect`, and
   * the queue goes on.
   *
   * @example
   * // Copies the line at each change, which is fine for a short one.
   * const cheapestFirst: Discipline<ReadonlyArray<WaitingJob>> = {
   *   empty: [],
   *   add: (line, job) => [...line, job].sort((a, b) => a.cost - b.cost || a.order - b.order),
   *   remove: (line, job) => line.filter((other) => other !== job),
   *   first: (line) => line[0]
   * }
   */
  readonly discipline?: Discipline | undefined
  /** Closes the queue and cancels all its jobs. */
  readonly signal?: AbortSignal | undefined
  /**
   * How long `close` waits for the accepted jobs before it cancels the rest, running ones too. It then waits for their
   * clean-up, for at most `grace` if you have set one. To wait also for clean-up under an inner timeout or combinator,
   * set `awaitLeftovers`.
   */
  readonly closeWithin?: Duration | undefined
  /**
   * A group's own limits, over `perGroup`: a tenant's tier, or a host's crawl delay. It is asked at each job's arrival,
   * and its answer holds for the whole group from then on. If it throws or gives bad limits, that job fails.
   */
  readonly limitsOf?: ((group: Key) => GroupLimits | undefined) | undefined
}

/** Written as a method, so that options with a callback of some type still count as plain `JobOptions`. */
type FinalCost<E, A> = { finalCost(this: void, outcome: Either<E | QueueError, A>): number }['finalCost']

/** The options of one job, whose task fails with `E` or gives `A`. */
export interface JobOptions<E = unknown, A = unknown> {
  /** Higher starts first, and ties go in arrival order. Default: 0. */
  readonly priority?: number | undefined
  /** Go ahead of the waiting jobs of equal priority. */
  readonly front?: boolean | undefined
  /** Jobs with one key run one at a time, in arrival order, whatever their priorities. */
  readonly key?: Key | undefined
  /** A tenant or a host, for `perGroup` and `holdGroup`. A group at its limit holds up no other. */
  readonly group?: Key | undefined
  /**
   * How long the job waits before it may start. It holds no slot meanwhile, and holds up only later jobs with its key.
   * It is accepted at once, so it counts towards `capacity` and `close` waits for it; `flush` starts it early. Its
   * `queueTimeout` counts from the end of the delay.
   */
  readonly delay?: Duration | undefined
  /**
   * Cancel the earlier jobs with this `key`. With `delay`, this is a debounce. A job that is refused replaces nothing.
   * To replace a job from inside it, `fork` the successor, which would otherwise be cancelled with it.
   */
  readonly replace?: boolean | undefined
  /**
   * With `delay` and `replace`: a steady series still starts this long after its first call. A run that starts for
   * this reason is left to finish by later jobs with a `maxDelay`, or a slow task would never get done.
   */
  readonly maxDelay?: Duration | undefined
  /**
   * The units of each rate that the job uses. Cheaper jobs do not pass it while it waits for them. A cost above a
   * rate's `limit`, or above its `burst` if it has one, gives `InvalidOptions`. Default: 1.
   */
  readonly cost?: number | undefined
  /**
   * What the job really cost, if `cost` is an estimate. It gets the job's outcome once its task has ended, and the
   * rates are corrected before the slot goes on. A refund gives nothing once the use has left its window, or its bucket
   * has been full. If it throws or gives no cost, that is reported and the estimate stands.
   */
  readonly finalCost?: FinalCost<E, A> | undefined
  /** How much of `concurrency` the job takes, its group's too. Smaller jobs do not pass it. Default: 1. */
  readonly slots?: number | undefined
  /** In place of the queue's `timeout`. */
  readonly timeout?: Duration | undefined
  /** In place of the queue's `queueTimeout`. */
  readonly queueTimeout?: Duration | undefined
  /** A name, for errors, events and disciplines. */
  readonly label?: string | undefined
  /** Anything, for events and disciplines. */
  readonly data?: unknown
}

const groupFields: Fields<GroupLimits> = { concurrency: is.boundFrom(1), rate: is.rates, capacity: is.boundFrom(0) }

/** @internal */
export const GroupLimits = options<GroupLimits>('GroupLimits', groupFields)

const settingFields: Fields<QueueSettings> = {
  concurrency: groupFields.concurrency,
  rate: groupFields.rate,
  spacing: is.delay,
  capacity: groupFields.capacity,
  perGroup: GroupLimits,
  timeout: is.timeout,
  queueTimeout: is.timeout,
  grace: is.Duration,
  maxHold: is.Duration
}

export const queueFields: Fields<QueueOptions> = {
  ...settingFields,
  name: is.text,
  awaitLeftovers: is.flag,
  paused: is.flag,
  discipline: is.withMethods<Discipline>('a discipline, such as lifo or roundRobin(groupOf)', 'add', 'remove', 'first'),
  signal: is.signal,
  closeWithin: is.Duration,
  limitsOf: is.callback()
}

/** @internal */
export const QueueSettings = options<QueueSettings>('QueueSettings', settingFields)

/** Checks a queue's options, and decodes them from JSON or the environment. */
export const QueueOptions: t.Type<QueueOptions> = options<QueueOptions>('QueueOptions', queueFields)

/** @internal */
export const JobOptions = options<JobOptions>(
  'JobOptions',
  {
    priority: setting(is.priorityRule),
    front: is.flag,
    key: setting(is.keyRule),
    group: setting(is.keyRule),
    delay: is.delay,
    replace: is.flag,
    maxDelay: is.Duration,
    cost: setting(is.costRule),
    finalCost: is.callback(),
    slots: is.wholeFrom(1),
    timeout: is.timeout,
    queueTimeout: is.timeout,
    label: is.text,
    data: t.unknown
  },
  {
    conflict: ({ replace, key, delay, maxDelay }) => {
      if (replace === true && key === undefined) return 'replace: expected a key to go with it, but got none'
      const isAlone = maxDelay !== undefined && (delay === undefined || replace !== true)
      return isAlone ? 'maxDelay: expected both delay and replace to go with it' : undefined
    }
  }
)

export const groupChangesFor = ({ concurrency, rate, capacity }: GroupLimits): GroupChanges => ({
  concurrency,
  rates: is.ratesInMillis(rate),
  capacity
})

export const changesFor = (settings: QueueSettings): Changes => ({
  concurrency: settings.concurrency,
  rates: is.ratesInMillis(settings.rate),
  spacing: millis(settings.spacing),
  capacity: settings.capacity,
  perGroup: settings.perGroup && groupChangesFor(settings.perGroup),
  timeout: millis(settings.timeout),
  queueTimeout: millis(settings.queueTimeout),
  grace: millis(settings.grace),
  maxHold: millis(settings.maxHold)
})

export const termsFor = (job: JobOptions | Terms, tracked: boolean): Terms => ({
  priority: job.priority ?? 0,
  front: job.front ?? false,
  key: job.key,
  cost: job.cost ?? 1,
  timeout: millis(job.timeout),
  queueTimeout: millis(job.queueTimeout),
  tracked,
  label: job.label,
  data: job.data,
  group: job.group,
  delay: millis(job.delay),
  replace: job.replace,
  slots: job.slots,
  maxDelay: millis(job.maxDelay),
  finalCost: job.finalCost
})
