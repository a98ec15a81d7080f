// How much of each rate is in use, as far as events can tell.
import type { JobEvent, Key, QueueEvent, Rate } from '../../index'

export type RateInMillis = Rate & { readonly per: number }

/** Sums of fractional costs are inexact, and a bucket keeps time to the nanosecond. */
const [COST_ROUNDING, TIME_ROUNDING] = [1e-9, 1e-6]

interface Use {
  readonly job: JobEvent
  /** When it began to age. */
  readonly since: number
}

/** One rate, of a queue or of one group. */
export class Gauge {
  /** Started, and counted until they end. */
  private readonly open = new Map<number, JobEvent>()
  /** Those still in the window, or those since the bucket was last full. */
  private uses: Use[] = []
  private fullAt = -Infinity
  /** The cost of tasks that may have ended at any time after their outcome. */
  private unsure = 0

  /** Whether a cost has been corrected, by an amount that no event tells. */
  private isUnknown = false

  constructor(readonly rate: RateInMillis) {}

  unitsOf({ cost }: JobEvent): number {
    return this.rate.counts === 'jobs' ? 1 : cost
  }

  /** An estimate may come to nothing. */
  private sureUnitsOf(job: JobEvent): number {
    return job.costIsEstimate && this.rate.counts !== 'jobs' ? 0 : this.unitsOf(job)
  }

  private costOf(jobs: Iterable<JobEvent>): number {
    return Array.from(jobs).reduce((sum, job) => sum + this.sureUnitsOf(job), 0)
  }

  start(job: JobEvent): void {
    if (job.costIsEstimate && this.rate.counts !== 'jobs') this.isUnknown = true
    if (this.rate.countFrom === 'end') this.open.set(job.id, job)
    else this.spend(job, job.at)
  }

  end({ id, at }: JobEvent, mayGoOn: boolean): void {
    const job = this.open.get(id)
    if (job === undefined) return
    this.open.delete(id)
    this.spend(job, at)
    if (mayGoOn) this.unsure += this.unitsOf(job)
  }

  private spend(job: JobEvent, since: number): void {
    this.forgetBefore(since)
    this.uses.push({ job, since })
    this.fullAt = Math.max(this.fullAt, since) + this.timeToRefill(this.sureUnitsOf(job))
  }

  private forgetBefore(at: number): void {
    const { per, burst } = this.rate
    if (burst === undefined) this.uses = this.uses.filter(({ since }) => since + per > at)
    else if (this.fullAt <= at) this.uses = []
  }

  private timeToRefill(cost: number): number {
    return (cost * this.rate.per) / this.rate.limit
  }

  /** The jobs that are sure to count at this time and their cost, if that is more than the rate allows. */
  excess(at: number): { readonly jobs: JobEvent[]; readonly cost: number } | undefined {
    this.forgetBefore(at)
    const { limit, burst } = this.rate
    const counted = (): JobEvent[] => [...this.uses.map(({ job }) => job), ...this.open.values()]
    const unrefilled = Math.max(0, this.fullAt - at - TIME_ROUNDING) / this.timeToRefill(1)
    const cost = burst === undefined ? this.costOf(counted()) : unrefilled + this.costOf(this.open.values())
    return cost > (burst ?? limit) + COST_ROUNDING ? { jobs: counted(), cost: this.costOf(counted()) } : undefined
  }

  /** The time from which a start of this cost is sure to fit, if nothing else starts or ends. */
  opensAt(cost: number): number {
    const { limit, per, burst } = this.rate
    let spare = (burst ?? limit) - this.costOf(this.open.values()) - this.unsure - cost
    if (cost === 0) return -Infinity
    if (spare < -COST_ROUNDING || this.isUnknown) return Infinity
    if (burst !== undefined) return this.fullAt - this.timeToRefill(spare) + TIME_ROUNDING
    for (const { job, since } of [...this.uses].reverse()) {
      spare -= this.unitsOf(job)
      if (spare < -COST_ROUNDING) return since + per
    }
    return -Infinity
  }
}

/** The gauges of a queue, and those of each group. */
export class Usage {
  readonly ofQueue: ReadonlyArray<Gauge>
  private readonly groups = new Map<Key, Gauge[]>()

  constructor(
    rates: ReadonlyArray<RateInMillis>,
    private readonly ratesOf: (group: Key) => ReadonlyArray<RateInMillis>
  ) {
    this.ofQueue = rates.map((rate) => new Gauge(rate))
  }

  ofGroup(group: Key | undefined): ReadonlyArray<Gauge> {
    if (group === undefined) return []
    const gauges = this.groups.get(group) ?? this.ratesOf(group).map((rate) => new Gauge(rate))
    this.groups.set(group, gauges)
    return gauges
  }

  follow(event: QueueEvent, mayGoOn: boolean): void {
    if (!('id' in event)) return
    for (const gauge of [...this.ofQueue, ...this.ofGroup(event.group)]) {
      if (event._tag === 'Started') gauge.start(event)
      else gauge.end(event, mayGoOn)
    }
  }
}
