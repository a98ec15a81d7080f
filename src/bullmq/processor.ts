// What a worker does with one job.
import { UnrecoverableError, WaitingError, type Job } from 'bullmq'
import { Defect, sleep, withSignal, withTimeout, type Handler } from '../index'
import type { Catalogue } from '../jobs/catalogue'
import { DEFAULT_ATTEMPTS, delayOf } from '../jobs/options'
import { mayRetry, perform, type Outcome } from '../jobs/perform'
import { left } from '../result'
import { openJob, sealFailure, sealOutput, type JobEnvelope } from './envelope'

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

export interface Assignment {
  readonly job: Job<unknown>
  readonly find: Catalogue<Handler>
  /** In a lane, all tries share one turn. */
  readonly inLane: boolean
  /** Asks the handler to stop. */
  readonly stop: AbortSignal
  /** Ends the wait for a handler that has been asked to stop. */
  readonly giveUp: AbortSignal
}

/** As in a queue, a job that is asked to stop keeps its slot until it really ends, or its timeout passes. */
function tryOnce({ stop, giveUp }: Assignment, handler: Handler, { input, timeout }: JobEnvelope): Promise<Outcome> {
  async function untilEnded(): Promise<Outcome> {
    let running: Promise<Outcome> | undefined
    const outcome = await withSignal(stop)(() => (running = perform(handler, input)()))()
    if (stop.aborted) await withSignal(giveUp)(async () => running ?? outcome)()
    return outcome
  }
  return (timeout === undefined ? untilEnded : withTimeout(timeout)(untilEnded))()
}

/** The job's outcome, and the wait before the next try if BullMQ is to make one. */
async function tries(assignment: Assignment): Promise<readonly [Outcome, number?]> {
  const { job, find, inLane, stop } = assignment
  const envelope = openJob(job.name, job.data)
  if (envelope._tag === 'Left') return [envelope]
  const handler = find(job.name)
  if (handler._tag === 'Left') return [handler]
  const { retry = { attempts: 1 } } = envelope.right
  for (let attempt = job.attemptsMade + 1; ; attempt++) {
    const outcome = await tryOnce(assignment, handler.right, envelope.right)
    const isLast = attempt >= (retry.attempts ?? DEFAULT_ATTEMPTS) || stop.aborted
    if (outcome._tag === 'Right' || isLast || !mayRetry(handler.right, outcome.left)) return [outcome]
    const delay = Math.ceil(delayOf(retry)({ attempt }))
    if (!inLane) return [outcome, delay]
    await withSignal(stop)(sleep(delay))()
  }
}

/** BullMQ's processor: it gives what is to be stored, or throws what BullMQ is to do. */
export async function processJob(assignment: Assignment): Promise<unknown> {
  const { job, stop } = assignment
  const [outcome, delay] = await tries(assignment).catch((cause): [Outcome, number?] => [left(new Defect(cause))])
  if (outcome._tag === 'Right') return sealOutput(outcome.right)
  if (stop.reason instanceof HandedBack) {
    // This fails if the lock is lost, and then BullMQ recovers the job by itself.
    await job.moveToWait(job.token).catch(() => undefined)
    throw new WaitingError()
  }
  const failure = sealFailure(outcome.left)
  throw delay === undefined ? new UnrecoverableError(failure) : new TryAgain(failure, delay)
}
