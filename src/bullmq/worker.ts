import type { Job, KeepJobs } from 'bullmq'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { uncancellable, type Duration, type Fault, type Unavailable } from '../index'
import { catalogueOf } from '../jobs/catalogue'
import { settlesWithin } from '../jobs/patience'
import { read } from '../options/codec'
import { millis } from '../options/duration'
import { right } from '../result'
import { BullWorker } from './bull-worker'
import { followLanes, setLanes } from './lanes'
import { Leases } from './leases'
import { storeLimits } from './limits'
import { Link } from './link'
import { WorkerOptions } from './options'
import { HandedBack, processJob, TryAgain } from './processor'
import { announcer, Watcher } from './watcher'

/** A running worker. */
export interface Worker {
  /**
   * Takes no more jobs, and lets those that run finish. After `closeTimeout` it cancels the rest, gives them two seconds
   * to clean up, and hands them back to the queue for another worker.
   */
  readonly close: Task<void>
}

const CLEAN_UP_MS = 2000
// How soon an idle worker notices what nobody told it of: a job handed back, a freed slot, a restored connection.
const RECHECK_MS = 1000

/**
 * Connects, stores the queue's limits, and runs its jobs until `close`. If Redis cannot be reached now, it fails;
 * through later outages it reconnects by itself.
 *
 * @example
 * startWorker({ connection: 'redis://localhost:6379', queue: 'images', handlers, concurrency: 8 })
 */
export const startWorker =
  (given: WorkerOptions): TaskEither<Fault | Unavailable, Worker> =>
  async () => {
    const options = read(WorkerOptions, given)
    if (options._tag === 'Left') return options
    const link = new Link(options.right)
    const watcher = new Watcher(link, [link.layout.channel('cancelled')], Infinity)
    const stored = await link.request(() => storeLimits(link, options.right, setLanes))
    if (stored._tag === 'Left') return link.close().then(() => stored)
    // The jobs are no part of the scope that the worker was started in.
    return uncancellable(async () => right(work(link, watcher, options.right)))()
  }

const lockMillis = ({ lockDuration = '30s' }: WorkerOptions): number => Math.ceil(millis(lockDuration))

const retention = (duration: Duration): KeepJobs | undefined =>
  millis(duration) === Infinity ? undefined : { age: Math.ceil(millis(duration) / 1000) }

function work(link: Link, watcher: Watcher, options: WorkerOptions): Worker {
  const { localConcurrency = 16, recoveries = 3, keepFor = '1h', keepFailedFor = '7d', closeTimeout = '10s' } = options
  const { layout, client, report } = link
  const find = catalogueOf(options.handlers, ({ definition }) => definition.name)
  const announce = announcer(link)
  const leases = new Leases(lockMillis(options))
  const giveUp = new AbortController()

  async function run(queue: string, job: Job<unknown>): Promise<unknown> {
    const key = layout.redisKey(queue, `${job.id}`)
    const lease = leases.take(key)
    const { stop } = lease
    const unwatch = watcher.watch(key, (told) => {
      const cancelled = told._tag === 'Right' && told.right.state === 'failed'
      stop.abort(cancelled ? 'the job was cancelled' : new HandedBack('the worker lost touch with the job'))
    })
    try {
      return await processJob({ job, find, inLane: queue !== layout.main, stop: stop.signal, giveUp: giveUp.signal })
    } finally {
      unwatch()
      leases.release(key, lease)
    }
  }

  const workers = layout.queues.map((queue) =>
    new BullWorker(queue, (job) => run(queue, job), {
      connection: client,
      prefix: layout.prefix,
      concurrency: queue === layout.main ? localConcurrency : 1,
      lockDuration: lockMillis(options),
      stalledInterval: Math.ceil(lockMillis(options) / 2),
      maxStalledCount: recoveries,
      removeOnComplete: retention(keepFor),
      removeOnFail: retention(keepFailedFor),
      drainDelay: RECHECK_MS / 1000,
      runRetryDelay: RECHECK_MS,
      maximumRateLimitDelay: RECHECK_MS,
      settings: { backoffStrategy: (_tries, _type, error) => (error instanceof TryAgain ? error.delay : 0) }
    })
      .on('error', report)
      .on('locksRenewed', ({ jobIds }) => jobIds.forEach((id) => leases.renew(layout.redisKey(queue, id))))
      .on('lockRenewalFailed', (jobIds) => jobIds.forEach((id) => leases.lose(layout.redisKey(queue, id))))
      .on('completed', (job) => announce(layout.redisKey(queue, `${job.id}`)))
      .on('failed', (job) => announce(layout.redisKey(queue, `${job?.id}`)))
  )

  // A Redis that has lost its data has lost the limits too.
  client.on('ready', () => {
    storeLimits(link, options, followLanes).then((stored) => stored._tag === 'Left' && report(stored.left), report)
  })

  // BullMQ's graceful `close` has no deadline, and cannot be forced once it has begun. So it is only paused at first.
  async function close(): Promise<void> {
    const idle = Promise.allSettled(workers.map((worker) => worker.pause()))
    if (!(await settlesWithin(closeTimeout, idle))) {
      leases.stopAll()
      await settlesWithin(CLEAN_UP_MS, idle)
      giveUp.abort()
      await settlesWithin(link.timeout, idle)
    }
    await Promise.all(workers.map((worker) => worker.close(true)))
    await link.close()
  }

  let closing: Promise<void> | undefined
  return { close: () => (closing ??= close()) }
}
