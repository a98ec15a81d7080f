// What a queue says of itself.
import type { Job } from '../core/job'
import { isFull, limitedBy } from '../core/queries'
import type { State } from '../core/state'
import { entryOf } from '../core/tracking'
import type { QueueEvent } from './events'
import type { QueuedTask } from './queued-task'
import type { QueueStats, RunningJob } from './types'

export class Counts {
  succeeded = 0
  failed = 0
  timedOut = 0
  cancelled = 0
  refused = 0

  /** Counts a job by its last event. */
  add(tag: QueueEvent['_tag']): void {
    if (tag === 'Succeeded') this.succeeded++
    else if (tag === 'Refused') this.refused++
    else this.failed++
    if (tag === 'Cancelled') this.cancelled++
    if (tag === 'TimedOut' || tag === 'QueueTimedOut') this.timedOut++
  }
}

export function statsOf<P>(state: State<P>, counts: Counts, now: number): QueueStats {
  const { waiting, running } = state
  const { abandoned, concurrency, paused, closed } = state.controls
  const stats = { waiting, running, abandoned, ...counts, concurrency, paused, full: isFull(state, now), closed }
  const cause = limitedBy(state)
  return cause === undefined ? stats : { ...stats, limitedBy: cause }
}

/** The jobs whose task has started and not ended. A `Set` would cost a fifth of a job. */
export class RunningJobs {
  private readonly jobs: Array<Job<QueuedTask>> = []

  add(job: Job<QueuedTask>): void {
    job.payload.index = this.jobs.push(job) - 1
  }

  delete({ payload }: Job<QueuedTask>): void {
    const last = this.jobs.pop()
    if (last !== undefined && last.payload !== payload) this.jobs[(last.payload.index = payload.index)] = last
  }

  list(state: State<QueuedTask>, now: number): RunningJob[] {
    return this.jobs
      .map(({ id, terms: { label, key, group, data }, payload: { startedAt = now } }) => {
        const abandoned = entryOf(state, id)?.phase === 'abandoned'
        return { id, label, key, group, data, ran: now - startedAt, abandoned }
      })
      .sort((a, b) => b.ran - a.ran || a.id - b.id)
  }
}
