import type { Telemetry } from 'bullmq'
import type { AnyJobDefinition, Duration, Handler, Rate } from '../index'
import { connection, hidingSecrets, isCluster, type Connection } from '../connection'
import { aDefinition, durationBetween as between, handlers, repeatedName, shortText } from '../jobs/options'
import { listOf, options, setting, type Fields } from '../options/codec'
import { millis } from '../options/duration'
import * as is from '../options/settings'
import { mismatch } from '../show'

/** What the dispatchers and workers of one queue have in common. The first four must be the same for all. */
export interface SharedOptions {
  /** Where Redis is. There is no default. */
  readonly connection: Connection
  /** The queue's name. Its limits span all the jobs in it. */
  readonly queue: string
  /** What each Redis key starts with. Default: `'bull'`, as in BullMQ. */
  readonly prefix?: string | undefined
  /** Allows `key`. Keys are spread over this many lanes, at most 256. Each runs one job at a time. Default: 0. */
  readonly lanes?: number | undefined
  /** How long Redis has to answer what is sent, before the caller gets `Unavailable`. At most a day. Default: `'5s'`. */
  readonly requestTimeout?: Duration | undefined
  /**
   * How long `close` waits for the work under way. A worker then aborts its jobs and hands them back, and requests in
   * flight keep their deadline. Default: `'10s'`.
   */
  readonly closeTimeout?: Duration | undefined
  /** Told of errors that have no caller, once for repeats, in its maker's async context. Default: `onUnhandled`. */
  readonly onError?: ((error: Error) => void) | undefined
  /** Passed to BullMQ, which then traces each job from its sender to its handler. */
  readonly telemetry?: Telemetry<unknown> | undefined
}

/** The options of `makeDispatcher`. */
export interface DispatcherOptions extends SharedOptions {
  /** The jobs that `accept` takes. The other members are given a definition, and need none here. */
  readonly jobs?: ReadonlyArray<AnyJobDefinition> | undefined
  /**
   * How long Redis may be away, before those who wait for an outcome get `Unavailable`. It takes `requestTimeout` to find
   * that it is. Default: `'1m'`.
   */
  readonly outageTimeout?: Duration | undefined
  /**
   * How many replicas must confirm a job, schedule or `retryFailed` within `requestTimeout`, or the caller gets an uncertain
   * `Unavailable`. After a failover there is one fewer, until the old primary rejoins. Default: 0.
   */
  readonly replicas?: number | undefined
}

/** The options of `startWorker`. */
export interface WorkerOptions extends SharedOptions {
  /** One for each name in the queue. They run in the async context in which the worker was started. */
  readonly handlers: ReadonlyArray<Handler>
  /**
   * What becomes of a job that has no handler here. With `'fail'`, the default, the try fails with `UnknownJob`, and the
   * job's `retry` applies. With `'leave'` it is put back for up to 15 seconds at a time and uses no try, until a worker knows
   * it or it is cancelled. Each look counts against `rate`, and meanwhile it holds up its lane or its schedule.
   * With `'fail'`, give `retry` a delay, or no other worker may get a try. Either way, until ten minutes after such a job
   * is due, this worker wakes up to half a second late for delayed jobs.
   */
  readonly unknownJobs?: 'fail' | 'leave' | undefined
  /** The most jobs that run at once, on all workers together. The latest live worker that gives it sets it. */
  readonly concurrency?: number | undefined
  /** The most starts on all workers together, in a fixed window. It is set as `concurrency` is. Not with `lanes`. */
  readonly rate?: Rate | undefined
  /** The most jobs without a key that this worker runs at once. Default: 16. */
  readonly localConcurrency?: number | undefined
  /** A silent worker's jobs go to another after one to two times this. Default: `'30s'`. */
  readonly lockDuration?: Duration | undefined
  /** How many times a job may lose its worker and run again. After that it fails with `Defect`. Default: 3. */
  readonly recoveries?: number | undefined
  /** How long a job that succeeded is kept, with its id: at least `'1m'`, and up to 5 s more. Default: `'1h'`. */
  readonly keepFor?: Duration | undefined
  /** How long a job that failed or was cancelled is kept, with its id. Default: `'7d'`. */
  readonly keepFailedFor?: Duration | undefined
}

const MOST_LANES = 256
const DAY = 86_400_000

// An outcome must outlast the poll of a caller who missed the message about it.
const retention = between('a duration of at least "1m", or Infinity', 60_000, Infinity)

const sharedFields: Fields<SharedOptions> = {
  connection,
  queue: shortText,
  prefix: setting({
    expected: 'letters, digits and any of _-.:{}',
    accepts: (value): value is string => typeof value === 'string' && /^[\w\-.:{}]{1,256}$/.test(value)
  }),
  lanes: is.number(`a whole number from 0 to ${MOST_LANES}`, (n) => Number.isInteger(n) && n >= 0 && n <= MOST_LANES),
  requestTimeout: between('a duration from "1ms" to "1d"', 1, DAY),
  closeTimeout: is.Duration,
  onError: is.callback(),
  telemetry: setting({
    expected: "BullMQ's telemetry, with a tracer and a contextManager",
    accepts: (value): value is Telemetry<unknown> =>
      typeof value === 'object' && value !== null && 'tracer' in value && 'contextManager' in value
  })
}

const sharedConflict = ({ connection, prefix = '' }: SharedOptions): string | undefined =>
  isCluster(connection) && /^[^{]*\{\}/.test(prefix)
    ? mismatch('prefix', 'no empty braces', prefix, "a cluster would spread the queue's keys over its nodes")
    : undefined

/** @internal */
export const DispatcherOptions = hidingSecrets(
  options<DispatcherOptions>(
    'DispatcherOptions',
    { ...sharedFields, jobs: listOf(aDefinition), outageTimeout: is.timeout, replicas: is.wholeFrom(0) },
    {
      required: ['connection', 'queue'],
      conflict: (given) => sharedConflict(given) ?? repeatedName('jobs', given.jobs ?? [])
    }
  )
)

function workerConflict({ handlers, lanes = 0, rate, concurrency = Infinity }: WorkerOptions): string | undefined {
  const beyond = rate?.burst !== undefined ? 'burst' : rate?.countFrom === 'end' ? 'countFrom' : undefined
  if (beyond !== undefined) return `rate.${beyond}: cannot be set, as BullMQ counts starts in a fixed window`
  if (rate !== undefined && lanes > 0) return 'rate and lanes: expected one of the two, as a rate cannot span lanes'
  if (rate !== undefined && !Number.isSafeInteger(millis(rate.per)))
    return mismatch('rate.per', 'a whole number of milliseconds', rate.per)
  if (concurrency <= lanes)
    return mismatch('concurrency', `more than ${lanes}`, concurrency, 'each lane takes one, and other jobs need one')
  const definitions = handlers.map(({ definition }) => definition)
  return repeatedName('handlers', definitions)
}

/** @internal */
export const WorkerOptions = hidingSecrets(
  options<WorkerOptions>(
    'WorkerOptions',
    {
      ...sharedFields,
      handlers,
      unknownJobs: is.oneOf('fail', 'leave'),
      concurrency: is.boundFrom(1),
      rate: is.rate,
      localConcurrency: is.wholeFrom(1),
      lockDuration: between('a duration from "100ms" to "1d"', 100, DAY),
      recoveries: is.wholeFrom(0),
      keepFor: retention,
      keepFailedFor: retention
    },
    {
      required: ['connection', 'queue', 'handlers'],
      conflict: (given) => sharedConflict(given) ?? workerConflict(given)
    }
  )
)
