// BullMQ's worker, with some of its faults mended.
import { Worker, type Job, type JobJson } from 'bullmq'
import { LONGEST_BLOCK_MS } from '../connection'

// So old a renewal that the next is due at once. BullMQ reads 0 as "just now".
const LONG_AGO = 1

export class BullWorker extends Worker<unknown> {
  /** Whether the processor will put this job back unrun. */
  willLeave: (job: Job<unknown>) => boolean = () => false
  private readonly newestTokens = new Map<string, string>()

  /** With a delayed job in sight, BullMQ would block for up to ten seconds, which cannot be told from silence. */
  override get maximumBlockTimeout(): number {
    return LONGEST_BLOCK_MS / 1000
  }

  /** BullMQ makes a schedule's next job as it takes one. For a job that is left, they would pile up. */
  protected override createJob(stored: JobJson, jobId: string): Job<unknown> {
    const job = this.readJob(stored, jobId)
    if (job.repeatJobKey && !job.deferredFailure && this.willLeave(job)) delete job.repeatJobKey
    return job
  }

  /** BullMQ throws on data that is not JSON, and the job then holds its slot for ever. */
  private readJob(stored: JobJson, jobId: string): Job<unknown> {
    try {
      return super.createJob(stored, jobId)
    } catch {
      return super.createJob({ ...stored, data: JSON.stringify(stored.data) }, jobId)
    }
  }

  /** BullMQ renews locks by job id, so the end of a run that lost its lock would leave the next run's to expire. */
  override async processJob(job: Job<unknown>, token: string, fetchNext?: () => boolean): Promise<void | Job<unknown>> {
    const id = `${job.id}`
    this.newestTokens.set(id, token)
    try {
      return await super.processJob(job, token, fetchNext)
    } finally {
      const newest = this.newestTokens.get(id)
      if (newest === token) this.newestTokens.delete(id)
      else if (newest !== undefined) this.lockManager.trackJob(id, newest, LONG_AGO)
    }
  }
}
