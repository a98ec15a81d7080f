// What an operator asks of a queue: each is one request.
import { ErrorCode, Job } from 'bullmq'
import type { Either } from 'fp-ts/lib/Either.js'
import { Cancelled, InvalidOptions, JobNotFound, type JobCounts } from '../../index'
import type { Progress } from '../../jobs/transport'
import { left, right } from '../../result'
import { show } from '../../show'
import { decodeFailure, decodeOutput, encodeFailure } from '../storage/envelope'
import type { RedisQueue } from '../storage/queue'
import { markCancelled, prepareRetry, readProgress, storedQueues } from '../storage/records'
import type { Replicas } from '../storage/replicas'

export async function progressOf(queue: RedisQueue, name: string, id: string): Promise<Either<JobNotFound, Progress>> {
  const found = await readProgress(queue, name, id)
  if (found === null) return left(new JobNotFound(name, id))
  const [state, text, attempts] = found
  if (state === 'succeeded') return right({ state: decodeOutput(name, text), attempts })
  return right({ state: state === 'failed' ? decodeFailure(name, text) : state, attempts })
}

export async function cancel(queue: RedisQueue, name: string, id: string): Promise<Either<JobNotFound, boolean>> {
  const failure = encodeFailure(new Cancelled('the job was cancelled'))
  const was = await markCancelled(queue, name, id, failure, queue.layout.channel('cancelled'), Date.now())
  return was === null ? left(new JobNotFound(name, id)) : right(was === 'cancelled')
}

export async function countJobs(queue: RedisQueue): Promise<JobCounts> {
  const queues = (await storedQueues(queue)).map((name) => queue.bull(name))
  const [paused, ...counts] = await Promise.all([
    queues[0].isPaused(),
    ...queues.map((bull) => bull.getJobCounts('delayed', 'waiting', 'prioritized', 'active', 'completed', 'failed'))
  ])
  const total = (state: string): number => counts.reduce((sum, count) => sum + count[state], 0)
  return {
    delayed: total('delayed'),
    waiting: total('waiting') + total('prioritized'),
    running: total('active'),
    succeeded: total('completed'),
    failed: total('failed'),
    paused
  }
}

/** The main queue comes first, as a lane that is made meanwhile takes after it. */
export async function setPaused(queue: RedisQueue, paused: boolean): Promise<void> {
  const set = (name: string): Promise<void> => (paused ? queue.bull(name).pause() : queue.bull(name).resume())
  await set(queue.layout.main)
  await Promise.all((await storedQueues(queue)).slice(1).map(set))
}

export async function retryFailed(
  queue: RedisQueue,
  name: string,
  id: string,
  replicas: Replicas | undefined
): Promise<Either<JobNotFound | InvalidOptions, boolean>> {
  const found = await prepareRetry(queue, name, id)
  if (found === null) return left(new JobNotFound(name, id))
  if (found[0] === 'lane gone')
    return left(
      new InvalidOptions([`lanes: the queue no longer has the lane of ${show(id)} (submit it under a new id)`])
    )
  if (found[0] !== 'failed') return right(false)
  const [, jobId, lane] = found
  const bull = queue.bull(queue.layout.lane(lane))
  try {
    // A job that is fetched would bring all its data, which may be large or unreadable.
    await new Job(bull, name, {}, {}, jobId).retry('failed', { resetAttemptsMade: true, resetAttemptsStarted: true })
    await replicas?.have([bull.toKey(jobId)])
    return right(true)
  } catch (error) {
    const { code } = error as { readonly code?: unknown }
    if (code === ErrorCode.JobNotExist) return left(new JobNotFound(name, id))
    if (code === ErrorCode.JobNotInState) return right(false)
    throw error
  }
}
