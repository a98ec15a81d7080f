import type { Job, KeepJobs, WorkerOptions as BullOptions } from 'bullmq'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { uncancellable, type Duration, type Fault, type Unavailable } from '../../index'
import { LONGEST_BLOCK_MS } from '../../connection'
import { catalogueOf } from '../../jobs/catalogue'
import { settlesWithin } from '../../jobs/patience'
import { kindOf } from '../../jobs/unhandled'
import { read } from '../../options/codec'
import { millis } from '../../options/duration'
import { right } from '../../result'
import { show } from '../../show'
import { workerClass } from '../internals/worker'
import { WorkerOptions } from '../options'
import { decodeFailure, wasSubmitted } from '../storage/envelope'
import { idOf, keyOf } from '../storage/layout'
import { RedisQueue } from '../storage/queue'
import { countTry } from '../storage/records'
import { Registry } from '../storage/registry'
import { keepCleaning } from '../storage/retention'
import { Watcher } from '../storage/watcher'
import { Locks } from './locks'
import { HandedBack, isUnknown, processJob, TryAgain } from './processor'
import { Publisher } from './publisher'

/** A running worker. */
export interface Worker {
  /**
   * Takes no more jobs, and lets those that run finish. After `closeTimeout` it cancels the rest, gives them two seconds
   * to clean up, and hands them back to the queue for another worker. If Redis is away, it waits `requestTimeout` more.
   */
  readonly close: Task<void>
}

const CLEAN_UP_MS = 2000
// Long enough for each of many outdated workers to have met the job, or they would pass it among themselves.
const STAYS_LATE_MS = 600_000
// How soon an idle worker notices what nobody told it of: a job handed back, a freed slot, a restored connection.
const RECHECK_MS = LONGEST_BLOCK_MS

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
    const opened = RedisQueue.open(options.right, 'work')
    if (opened._tag === 'Left') return opened
    const queue = opened.right
    const watcher = new Watcher(queue, [queue.layout.channel('cancelled'), queue.layout.channel('listed')], Infinity)
    const registry = new Registry(queue, options.right, lockMillis(options.right))
    const joined = await queue.link.request({ send: () => registry.register('start'), atomic: true })
    if (joined._tag === 'Left') return disconnect(queue, registry).then(() => joined)
    // The jobs are no part of the scope that the worker was started in.
    return uncancellable(async () => right(work(queue, watcher, registry, options.right)))()
  }

async function disconnect(queue: RedisQueue, registry: Registry): Promise<void> {
  await settlesWithin(Math.min(queue.link.timeout, CLEAN_UP_MS), registry.leave())
  await queue.close()
}

const lockMillis = ({ lockDuration = '30s' }: WorkerOptions): number => Math.ceil(millis(lockDuration))

const retention = (duration: Duration): KeepJobs | undefined =>
  millis(duration) === Infinity ? undefined : { age: Math.ceil(millis(duration) / 1000) }

/** A job that was submitted may have nobody who will ever read its outcome. */
function reportDefect({ link }: RedisQueue, job: Job<unknown> | undefined, failure: Error): void {
  if (job === undefined || failure instanceof TryAgain || !wasSubmitted(job.data)) return
  const { left: error } = decodeFailure(job.name, failure.message)
  if (error._tag !== 'Defect') return
  const message = `The ${show(job.name)} job ${show(idOf(`${job.id}`))} failed: ${error.message}`
  link.reporter.report(new Error(message, { cause: error }), `${job.name} ${kindOf(error)}`)
}

function work(queue: RedisQueue, watcher: Watcher, registry: Registry, options: WorkerOptions): Worker {
  const { localConcurrency = 16, recoveries = 3, keepFor = '1h', keepFailedFor = '7d', closeTimeout = '10s' } = options
  const { layout, link, bullOptions } = queue
  const find = catalogueOf(options.handlers, ({ definition }) => definition.name)
  const leavesUnknown = options.unknownJobs === 'leave'
  const locks = new Locks(link, lockMillis(options))
  const publisher = new Publisher(queue)
  const publish = (job: Job<unknown> | undefined): void => job && publisher.add(keyOf(job), !wasSubmitted(job.data))
  const onUnknown = (due: number): void =>
    void (queue.wakesLateUntil = Math.max(queue.wakesLateUntil, due + STAYS_LATE_MS))

  async function run(job: Job<unknown>): Promise<unknown> {
    const key = keyOf(job)
    const { stopper, release } = locks.hold(key, job)
    const unwatch = watcher.watch(key, (told) => {
      const cancelled = told._tag === 'Right' && told.right[0] === 'failed'
      stopper.stop(cancelled ? 'the job was cancelled' : new HandedBack('the worker lost touch with the job'))
    })
    const onRetry = (): void => void countTry(queue, key).catch(link.report)
    try {
      const inLane = job.queueName !== layout.main
      return await processJob({ job, find, leavesUnknown, inLane, onRetry, onUnknown, stopper })
    } finally {
      unwatch()
      release()
    }
  }

  const optionsFor = (name: string): BullOptions => ({
    ...bullOptions,
    concurrency: name === layout.main ? localConcurrency : 1,
    lockDuration: lockMillis(options),
    autorun: false,
    skipLockRenewal: true,
    stalledInterval: Math.ceil(lockMillis(options) / 2),
    maxStalledCount: recoveries,
    removeOnComplete: retention(keepFor),
    removeOnFail: retention(keepFailedFor),
    drainDelay: RECHECK_MS / 1000,
    runRetryDelay: RECHECK_MS,
    maximumRateLimitDelay: RECHECK_MS,
    settings: {
      ...bullOptions.settings,
      backoffStrategy: (_, __, error) => (error instanceof TryAgain ? error.delay : 0)
    }
  })
  const BullWorker = workerClass((job) => leavesUnknown && isUnknown(find, job))
  const workers = layout.queues.map((name) =>
    new BullWorker(name, run, optionsFor(name), queue.backend)
      .on('error', link.report)
      .on('completed', publish)
      .on('failed', (job, failure) => (publish(job), reportDefect(queue, job, failure)))
  )
  const running = workers.map((worker) => worker.run().catch(link.report))
  registry.stay()
  keepCleaning(queue, { completed: millis(keepFor), failed: millis(keepFailedFor) })

  // BullMQ's graceful `close` has no deadline, and cannot be forced once it has begun. So it is only paused at first.
  async function close(): Promise<void> {
    // A pause fails at once if it cuts a handshake short, while the jobs still run.
    const idle = Promise.allSettled([...workers.map((worker) => worker.pause()), ...running])
    if (!(await settlesWithin(closeTimeout, idle))) {
      locks.stopAll()
      await settlesWithin(CLEAN_UP_MS, idle)
      locks.giveUp()
      await settlesWithin(link.timeout, idle)
    }
    await Promise.all(workers.map((worker) => worker.close(true)))
    publisher.flush()
    await disconnect(queue, registry)
  }

  let closing: Promise<void> | undefined
  return { close: () => (closing ??= close()) }
}
