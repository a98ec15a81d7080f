// The jobs that a dispatcher in process can be asked about.
import { right } from '../result'
import { now } from '../runtime/host'
import { LocalJob } from './local-job'
import type { FailedPage } from './options'
import { latestFirst } from './paging'
import type { Failure, Order } from './transport'
import type { JobCounts } from './types'

const keyOf = (name: string, id: string): string => `${name.length}:${name}${id}`

/** Forgets a job `keepFor` after its end. It does so when it is next used, so that it needs no timer. */
export class Ledger {
  private readonly byId = new Map<string, LocalJob>()
  private readonly underway = new Set<LocalJob>()
  private readonly failed = new Set<LocalJob>()
  // Oldest first. Taking from the front of a Map, again and again, is quadratic.
  private expiring: Array<{ readonly job: LocalJob; readonly at: number }> = []
  private expired = 0

  constructor(private readonly keepFor: number) {}

  find(name: string, id: string): LocalJob | undefined {
    this.forgetExpired()
    return this.byId.get(keyOf(name, id))
  }

  /** It takes the place of any job with its id. Unless it is `kept`, it is forgotten as it ends. */
  add(id: string, order: Order, kept: boolean): LocalJob {
    const job = new LocalJob(id, order, kept ? this.keep : this.forget)
    const earlier = this.find(order.name, id)
    if (earlier !== undefined) this.forget(earlier)
    this.byId.set(keyOf(order.name, id), job)
    this.underway.add(job)
    return job
  }

  /** Undoes `add`, and puts back the failed job whose place it took. */
  takeBack(job: LocalJob, earlier: LocalJob | undefined): void {
    job.cancel()
    this.forget(job)
    if (earlier === undefined) return
    this.byId.set(keyOf(earlier.order.name, earlier.id), earlier)
    this.failed.add(earlier)
  }

  counts(): Omit<JobCounts, 'paused'> {
    this.forgetExpired()
    const phases = { Delayed: 0, Waiting: 0, Running: 0 }
    for (const { phase } of this.underway) phases[phase]++
    const failed = this.failed.size
    const succeeded = this.byId.size - this.underway.size - failed
    return { delayed: phases.Delayed, waiting: phases.Waiting, running: phases.Running, succeeded, failed }
  }

  failures(name: string, limit: number, after: FailedPage['after']): Failure[] {
    this.forgetExpired()
    const failures: Failure[] = []
    for (const { id, order, outcome, attempts, endedAt: failedAt } of this.failed) {
      if (order.name !== name || outcome?._tag !== 'Left' || failedAt === undefined) continue
      if (after === undefined || latestFirst(after, { id, failedAt }) < 0)
        failures.push({ id, json: right(order.json), error: outcome.left, attempts, failedAt })
    }
    return failures.sort(latestFirst).slice(0, limit)
  }

  private readonly keep = (job: LocalJob): void => {
    this.underway.delete(job)
    if (job.outcome?._tag === 'Left') this.failed.add(job)
    this.expiring.push({ job, at: now() + this.keepFor })
  }

  private readonly forget = (job: LocalJob): void => {
    const key = keyOf(job.order.name, job.id)
    if (this.byId.get(key) === job) this.byId.delete(key)
    this.underway.delete(job)
    this.failed.delete(job)
  }

  private forgetExpired(): void {
    const time = now()
    while (this.expiring[this.expired]?.at <= time) this.forget(this.expiring[this.expired++].job)
    if (this.expired * 2 <= this.expiring.length) return
    this.expiring = this.expiring.slice(this.expired)
    this.expired = 0
  }
}
