import type { Job, KeepJobs } from 'bullmq'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { uncancellable, type Duration, type Fault, type Unavailable } from '../index'
import { catalogueOf } from '../jobs/catalogue'
import { settlesWithin } from '../jobs/patience'
import { kindOf } from '../jobs/unhandled'
import { read } from '../options/codec'
import { millis } from '../options/duration'
import { right } from '../result'
import { show } from '../show'
import { Announcer } from './announcer'
import { BullWorker } from './bull-worker'
import { openFailure, wasSubmitted } from './envelope'
import { idOf } from './layout'
import { Leases } from './leases'
import { Link } from './link'
import { WorkerOptions } from './options'
import { outlastRefusals } from './persistence'
import { HandedBack, isUnknown, processJob, TryAgain } from './processor'
import { Roster } from './roster'
import { LONGEST_BLOCK_MS } from '../connection'
import { keepSweeping } from './sweeper'
import { Watcher } from './watcher'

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
const RECHECK_MS = LONGEST_BLOCK_MS

// Only for a job that is there, or its hash would come back with this field alone.
const COUNT_TRY = `if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HINCRBY', KEYS[1], 'atm', 1) end`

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
    const opened = Link.open(options.right)
    if (opened._tag === 'Left') return opened
    const link = opened.right
    const watcher = new Watcher(link, [link.layout.channel('cancelled'), link.layout.channel('listed')], Infinity)
    const roster = new Roster(link, options.right, lockMillis(options.right))
    const joined = await link.request({ send: () => roster.join(), atomic: true })
    if (joined._tag === 'Left') return depart(link, roster).then(() => joined)
    // The jobs are no part of the scope that the worker was started in.
    return uncancellable(async () => right(work(link, watcher, roster, options.right)))()
  }

async function depart(link: Link, roster: Roster): Promise<void> {
  await settlesWithin(Math.min(link.timeout, CLEAN_UP_MS), roster.leave())
  await link.close()
}

const lockMillis = ({ lockDuration = '30s' }: WorkerOptions): number => Math.ceil(millis(lockDuration))

const retention = (duration: Duration): KeepJobs | undefined =>
  millis(duration) === Infinity ? undefined : { age: Math.ceil(millis(duration) / 1000) }

/** A job that was submitted may have nobody who will ever read its outcome. */
function reportDefect({ reporter }: Link, job: Job<unknown> | undefined, failure: Error): void {
  if (job === undefined || failure instanceof TryAgain || !wasSubmitted(job.data)) return
  const { left: error } = openFailure(job.name, failure.message)
  if (error._tag !== 'Defect') return
  const message = `The ${show(job.name)} job ${show(idOf(`${job.id}`))} failed: ${error.message}`
  reporter.report(new Error(message, { cause: error }), `${job.name} ${kindOf(error)}`)
}

function work(link: Link, watcher: Watcher, roster: Roster, options: WorkerOptions): Worker {
  const { localConcurrency = 16, recoveries = 3, keepFor = '1h', keepFailedFor = '7d', closeTimeout = '10s' } = options
  const { layout, report } = link
  const find = catalogueOf(options.handlers, ({ definition }) => definition.name)
  const leavesUnknown = options.unknownJobs === 'leave'
  const announcer = new Announcer(link)
  const announce = (queue: string, job: Job<unknown> | undefined): void =>
    job && announcer.add(layout.redisKey(queue, `${job.id}`), !wasSubmitted(job.data))
  const leases = new Leases(lockMillis(options))

  async function run(queue: string, job: Job<unknown>): Promise<unknown> {
    const key = layout.redisKey(queue, `${job.id}`)
    const lease = leases.take(key)
    const { stopper } = lease
    const unwatch = watcher.watch(key, (told) => {
      const cancelled = told._tag === 'Right' && told.right.state === 'failed'
      stopper.stop(cancelled ? 'the job was cancelled' : new HandedBack('the worker lost touch with the job'))
    })
    const countTry = (): void => void link.script(COUNT_TRY, [key]).catch(report)
    try {
      return await processJob({ job, find, leavesUnknown, inLane: queue !== layout.main, countTry, stopper })
    } finally {
      unwatch()
      leases.release(key, lease)
    }
  }

  const workers = layout.queues.map((queue) =>
    new BullWorker(queue, (job) => run(queue, job), {
      ...link.bullOptions,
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
      .on('completed', (job) => announce(queue, job))
      .on('failed', (job) => announce(queue, job))
      .on('failed', (job, failure) => reportDefect(link, job, failure))
  )
  for (const worker of workers) {
    outlastRefusals(worker.getBackend(), link)
    if (leavesUnknown) worker.willLeave = (job) => isUnknown(find, job)
  }
  roster.stay()
  keepSweeping(link, { completed: millis(keepFor), failed: millis(keepFailedFor) })

  // BullMQ's graceful `close` has no deadline, and cannot be forced once it has begun. So it is only paused at first.
  async function close(): Promise<void> {
    const idle = Promise.allSettled(workers.map((worker) => worker.pause()))
    if (!(await settlesWithin(closeTimeout, idle))) {
      leases.stopAll()
      await settlesWithin(CLEAN_UP_MS, idle)
      leases.giveUp()
      await settlesWithin(link.timeout, idle)
    }
    await Promise.all(workers.map((worker) => worker.close(true)))
    announcer.flush()
    await depart(link, roster)
  }

  let closing: Promise<void> | undefined
  return { close: () => (closing ??= close()) }
}
