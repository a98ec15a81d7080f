// What a worker does with one job.
import { AsyncResource } from 'node:async_hooks'
import { DelayedError, UnrecoverableError, WaitingError, type Job } from 'bullmq'
import { Defect, sleep, withTimeout, type DispatchRetry, type Handler } from '../../index'
import type { Catalogue } from '../../jobs/catalogue'
import { DEFAULT_ATTEMPTS, delayOf } from '../../jobs/options'
import { mayRetry, perform, type Outcome } from '../../jobs/perform'
import type { Stopper } from '../../jobs/stopper'
import { left } from '../../result'
import { isOfLaterVersion, decodeJob, encodeFailure, encodeOutput, type JobEnvelope } from '../storage/envelope'
import { idOf } from '../storage/layout'

/** Why a running job is stopped, when it is not cancelled. It goes back to its queue, to run again. */
export class HandedBack extends Error {}

/** Makes BullMQ try the job again after `delay`. */
export class TryAgain extends Error {
  constructor(
    failure: string,
    readonly delay: number
  ) {
    super(failure)
  }
}

export interface JobContext {
  readonly job: Job<unknown>
  readonly find: Catalogue<Handler>
  readonly leavesUnknown: boolean
  /** In a lane, all tries share one turn. */
  readonly inLane: boolean
  /** Called before each further try in a lane. */
  readonly onRetry: () => void
  /** Called when a job that needs another worker is delayed until `time`. */
  readonly onUnknown: (time: number) => void
  readonly stopper: Stopper
}

/** What is to become of a job: an outcome, with the wait if BullMQ is to try again, or a place in line for another worker. */
type Decision = { readonly outcome: Outcome; readonly delay?: number } | 'leave'

// A worker that has put a job back in its lane would be the first to take it again.
const LEAVE_PAUSE_MS = 500
const LONGEST_LEAVE_MS = 15_000

function tryOnce(
  { job, stopper }: JobContext,
  handler: Handler,
  envelope: JobEnvelope,
  attempt: number
): Promise<Outcome> {
  const work = (): Promise<Outcome> => stopper.run(perform(handler, envelope.input, { id: idOf(`${job.id}`), attempt }))
  // In a context of its own, or what one handler enters would pass through BullMQ's loop to the next.
  return new AsyncResource('Job').runInAsyncScope(
    envelope.timeout === undefined ? work : withTimeout(envelope.timeout)(work)
  )
}

/** The wait after this try, unless it was the last. */
const delayAfter = (attempt: number, retry: DispatchRetry = { attempts: 1 }): number | undefined =>
  attempt < (retry.attempts ?? DEFAULT_ATTEMPTS) ? Math.ceil(delayOf(retry)({ attempt })) : undefined

async function waitInLane({ stopper, onRetry }: JobContext, delay: number): Promise<void> {
  await stopper.run(sleep(delay))
  if (stopper.stopped === undefined) onRetry()
}

/** A worker that is newer may know the job, so each try must be one that it can take. */
async function withoutHandler(context: JobContext, outcome: Outcome, { retry }: JobEnvelope): Promise<Decision> {
  const delay = delayAfter(context.job.attemptsMade + 1, retry)
  if (delay !== undefined) context.onUnknown(Date.now() + delay)
  if (delay === undefined || !context.inLane) return { outcome, delay }
  await waitInLane(context, delay)
  return 'leave'
}

/** Whether it takes another worker to run the job: one with its handler, or of a later release. */
export const isUnknown = (find: Catalogue<Handler>, { name, data }: Job<unknown>): boolean =>
  decodeJob(name, data)._tag === 'Left' ? isOfLaterVersion(data) : find(name)._tag === 'Left'

async function tries(context: JobContext): Promise<Decision> {
  const { job, find, inLane, stopper } = context
  if (context.leavesUnknown && isUnknown(find, job)) return 'leave'
  const envelope = decodeJob(job.name, job.data)
  if (envelope._tag === 'Left') return { outcome: envelope }
  const handler = find(job.name)
  if (handler._tag === 'Left') return withoutHandler(context, handler, envelope.right)
  for (let attempt = job.attemptsMade + 1; ; attempt++) {
    const outcome = await tryOnce(context, handler.right, envelope.right, attempt)
    if (outcome._tag === 'Right' || stopper.stopped !== undefined) return { outcome }
    const delay = delayAfter(attempt, envelope.right.retry)
    if (delay === undefined || !mayRetry(handler.right, outcome.left)) return { outcome }
    if (!inLane) return { outcome, delay }
    await waitInLane(context, delay)
  }
}

// This fails if the lock is lost, and then BullMQ recovers the job by itself.
const handBack = (job: Job<unknown>): Promise<unknown> => job.moveToWait(job.token).catch(() => undefined)

async function leave({ job, inLane, onUnknown, stopper }: JobContext): Promise<never> {
  if (inLane) {
    await handBack(job)
    await stopper.run(sleep(LEAVE_PAUSE_MS))
    throw new WaitingError()
  }
  const due = Date.now() + Math.min(LEAVE_PAUSE_MS * job.attemptsStarted, LONGEST_LEAVE_MS)
  onUnknown(due)
  await job.moveToDelayed(due, job.token).catch(() => undefined)
  throw new DelayedError()
}

/** BullMQ's processor: it gives what is to be stored, or throws what BullMQ is to do. */
export async function processJob(context: JobContext): Promise<unknown> {
  const decision = await tries(context).catch((cause): Decision => ({ outcome: left(new Defect(cause)) }))
  if (decision === 'leave') return leave(context)
  const { outcome, delay } = decision
  if (outcome._tag === 'Right') return encodeOutput(outcome.right)
  if (context.stopper.stopped?.reason instanceof HandedBack) {
    await handBack(context.job)
    throw new WaitingError()
  }
  const failure = encodeFailure(outcome.left)
  throw delay === undefined ? new UnrecoverableError(failure) : new TryAgain(failure, delay)
}
