// BullMQ has no public hook between taking a job and making the next job of its schedule, so this overrides `createJob`.
import { Worker, type Job, type JobJson } from 'bullmq'

/** `willLeave` says whether the processor will put a job back without running it. */
export const workerClass = (willLeave: (job: Job<unknown>) => boolean): typeof Worker<unknown> =>
  class extends Worker<unknown> {
    protected override createJob(stored: JobJson, jobId: string): Job<unknown> {
      let job: Job<unknown>
      try {
        job = super.createJob(stored, jobId)
      } catch {
        // BullMQ throws on data that is not JSON, and the job would then hold its slot for ever.
        job = super.createJob({ ...stored, data: JSON.stringify(stored.data) }, jobId)
      }
      // Each time that a schedule's job is taken, BullMQ makes the next. For a job that is left, they would pile up.
      if (job.repeatJobKey && !job.deferredFailure && willLeave(job)) delete job.repeatJobKey
      return job
    }
  }
