// The contract's rules as questions over plain lists. Nothing is indexed or cached: each answer is worked out afresh.
import type { Key, QueueStats } from 'fp-ts-scheduler'
import type { GroupLimits, ModelJob, Owner, Rate, Settings, Setup } from './job'
import { costOf, fromOf, remembers, sizeOf, slotsOf, spent, unitsOf, type Entry } from './rates'

export type Cause = NonNullable<QueueStats['limitedBy']>

/** A job, or one that might arrive. */
type Candidate = Pick<ModelJob, 'name' | 'request'> & Partial<ModelJob>

/** An offer that waits does not count the place in its group that it would free. */
export const withoutReplace = (job: Candidate): Candidate => ({ ...job, request: { ...job.request, replace: false } })

const inGroupOf = (job: Candidate, jobs: ModelJob[]) =>
  jobs.filter(({ request }) => request.group === job.request.group)

export const slotsIn = (jobs: Candidate[]): number => jobs.reduce((sum, job) => sum + slotsOf(job), 0)

export class Rules {
  now = 0
  paused = false
  closed = false
  heldUntil = 0
  groupHolds: Array<{ readonly group: Key; readonly until: number }> = []
  order: Setup['order'] = undefined
  settings: Settings = {}
  /** Each group's own limits, as its latest job gave them. */
  ownLimits: Record<string, GroupLimits | undefined> = {}
  /** The jobs that have not left, in the order that breaks ties. */
  jobs: ModelJob[] = []
  /** The names of jobs started by hand, in the order they were chosen. */
  byHand: number[] = []
  /** What was spent under a rate, oldest first. */
  ledger: Entry[] = []
  lastStartAt = -Infinity

  thatAre(place: ModelJob['place']): ModelJob[] {
    return this.jobs.filter((job) => job.place === place)
  }

  find(name: number): ModelJob | undefined {
    return this.jobs.find((job) => job.name === name)
  }

  get idle(): boolean {
    return this.jobs.every((job) => job.place === 'abandoned')
  }

  limitsOf({ request: { group } }: Candidate): Required<GroupLimits> {
    const none = { concurrency: Infinity, capacity: Infinity, rate: [] }
    return group === undefined ? none : { ...none, ...this.settings.perGroup, ...this.ownLimits[group] }
  }

  // Rates

  ratesOf(owner: Owner, job: Candidate): ReadonlyArray<Rate> {
    return owner === 'queue' ? (this.settings.rate ?? []) : this.limitsOf(job).rate
  }

  isTooCostly(job: Candidate, owners: Owner[] = ['queue', 'group']): boolean {
    const concurrency = { queue: this.settings.concurrency ?? Infinity, group: this.limitsOf(job).concurrency }
    return owners.some(
      (owner) =>
        slotsOf(job) > concurrency[owner] ||
        this.ratesOf(owner, job).some((rate) => unitsOf(costOf(job), rate) > sizeOf(rate))
    )
  }

  private entriesOf(owner: Owner, job: Candidate): Entry[] {
    const group = owner === 'group' ? job.request.group : undefined
    return this.ledger.filter((entry) => entry.owner === owner && ('bucket' in entry || entry.group === group))
  }

  private inUse(owner: Owner, rate: Rate, job: Candidate): number {
    const entries = this.entriesOf(owner, job)
    const notYetAgeing = (owner === 'group' ? inGroupOf(job, this.jobs) : this.jobs).filter(
      ({ ratedBy, called }) => ratedBy.includes(owner) && (fromOf(rate) === 'end' || !called)
    )
    return notYetAgeing.reduce((sum, other) => sum + unitsOf(costOf(other), rate), spent(rate, entries, this.now))
  }

  private fitsRates(owner: Owner, job: Candidate): boolean {
    return this.ratesOf(owner, job).every((rate) => {
      const units = unitsOf(costOf(job), rate)
      return units === 0 || this.inUse(owner, rate, job) + units <= sizeOf(rate)
    })
  }

  // Groups

  /** Whether its group would let a job start: none of the group is ahead of it, and the group's limits allow. */
  groupLets(job: Candidate, line = this.line()): boolean {
    const { group } = job.request
    if (group === undefined || job.chosen === 'flushed') return true
    const [first = job] = inGroupOf(job, line).filter(({ chosen }) => chosen !== 'flushed')
    return (
      first === job &&
      slotsIn([job, ...inGroupOf(job, this.thatAre('running'))]) <= this.limitsOf(job).concurrency &&
      !this.groupHolds.some((hold) => hold.group === group && hold.until > this.now) &&
      this.fitsRates('group', job)
    )
  }

  /** Whether a hold or a rate still has a use for the record of some group that has no job. */
  get needsGroups(): boolean {
    const isInUse = (job: Candidate) =>
      this.ratesOf('group', job).some((rate) => remembers(rate, this.entriesOf('group', job), this.now))
    return (
      this.groupHolds.some(({ until }) => until > this.now) ||
      this.ledger.some((entry) => 'group' in entry && isInUse({ name: Infinity, request: { group: entry.group } }))
    )
  }

  // Acceptance

  replacedBy({ name, request: { replace, key } }: Candidate): ModelJob[] {
    return replace ? this.jobs.filter((job) => job.request.key === key && job.name < name) : []
  }

  private waitingBeside(job: Candidate): ModelJob[] {
    const replaced = this.replacedBy(job)
    return this.thatAre('waiting').filter((other) => !replaced.includes(other))
  }

  private queueHasRoomFor(job: Candidate): boolean {
    return this.waitingBeside(job).length < (this.settings.capacity ?? Infinity)
  }

  groupHasRoomFor(job: Candidate): boolean {
    return inGroupOf(job, this.waitingBeside(job)).length < this.limitsOf(job).capacity
  }

  hasRoomFor(job: Candidate): boolean {
    return this.queueHasRoomFor(job) && this.groupHasRoomFor(job)
  }

  /** The error for a job that could never be accepted. */
  refusalOf(job: Candidate): string | undefined {
    if (job.request.delay && (this.settings.capacity === 0 || this.limitsOf(job).capacity === 0)) return 'QueueFull'
    return this.isTooCostly(job) ? 'InvalidOptions' : undefined
  }

  /** The oldest offer that its group does not keep back. Where a group has no room at all, that is by its limits. */
  get firstOffer(): ModelJob | undefined {
    const offers = this.thatAre('offered').sort((a, b) => a.name - b.name)
    const isInTurn = (job: ModelJob) =>
      this.groupHasRoomFor(withoutReplace(job)) ||
      (this.limitsOf(job).capacity === 0 && (this.groupLets(job) || this.isTooCostly(job, ['group'])))
    return offers.find((job) => inGroupOf(job, offers)[0] === job && isInTurn(job))
  }

  // Order

  waitsForKey(job: Candidate, waiting = this.thatAre('waiting'), running = this.thatAre('running')): boolean {
    const sharesKey = (other: ModelJob) => other.request.key === job.request.key
    const isAhead = (other: ModelJob) => job.place !== 'waiting' || other.turn < (job as ModelJob).turn
    if (job.request.key === undefined) return false
    return running.some(sharesKey) || waiting.some((other) => isAhead(other) && sharesKey(other))
  }

  /** The waiting jobs whose key is free and whose delay is over, best first. */
  private line(waiting = this.thatAre('waiting'), running = this.thatAre('running'), at = this.now): ModelJob[] {
    const free = waiting.filter(
      (job) => (job.readyAt <= at || job.chosen === 'flushed') && !this.waitsForKey(job, waiting, running)
    )
    const inTurn = this.byHand.flatMap((name) => free.filter((job) => job.name === name))
    const byCost = (a: ModelJob, b: ModelJob) => (this.order === 'cheapest' ? costOf(a) - costOf(b) : 0)
    return [
      ...inTurn.filter((job) => job.chosen === 'flushed'),
      ...inTurn.filter((job) => job.chosen === 'picked'),
      ...free.filter((job) => job.chosen === 'no').sort((a, b) => byCost(a, b) || b.priority - a.priority)
    ]
  }

  /** Those of the line that their group does not keep back. A group's first, if too costly, goes on to be failed. */
  ready(): ModelJob[] {
    const line = this.line()
    const leadsGroup = (job: ModelJob) => inGroupOf(job, line).find(({ chosen }) => chosen !== 'flushed') === job
    return line.filter((job) => this.groupLets(job, line) || (leadsGroup(job) && this.isTooCostly(job, ['group'])))
  }

  /** The waiting jobs in the order they would start, if each ended before the next began and no group were blocked. */
  startingOrder(waiting = this.thatAre('waiting'), at = this.now): ModelJob[] {
    if (waiting.length === 0) return []
    const [first] = this.line(waiting, [], at)
    const rest = waiting.filter((job) => job !== first)
    return first === undefined ? this.startingOrder(rest, at + 1) : [first, ...this.startingOrder(rest, at)]
  }

  // Starting

  /** The queue's own limits that a job would break by starting now. */
  obstaclesTo(job: Candidate): Cause[] {
    if (job.chosen === 'flushed') return []
    const { concurrency = Infinity, spacing = 0 } = this.settings
    const isFlushing = this.jobs.some(({ chosen, place }) => chosen === 'flushed' && place !== 'abandoned')
    const isUncalled = ({ place, called }: ModelJob) => (place === 'running' || place === 'abandoned') && !called
    const causes: Cause[] = []
    if (this.paused && !this.closed && job.chosen !== 'picked') causes.push('pause')
    if (slotsIn([job, ...this.thatAre('running')]) > concurrency || isFlushing) causes.push('concurrency')
    if (this.now < this.heldUntil) causes.push('hold')
    if (this.now - this.lastStartAt < spacing || (spacing > 0 && this.jobs.some(isUncalled))) causes.push('spacing')
    if (!this.fitsRates('queue', job)) causes.push('rate')
    return causes
  }

  /** Whether a job that has no room to wait could run instead. */
  canRunAtOnce(job: Candidate): boolean {
    const isFree = !job.request.delay && !this.waitsForKey(job) && this.groupLets(job)
    return isFree && this.ready().length === 0 && this.obstaclesTo(job).length === 0
  }

  /** The job that must start now, if nothing else happens first. */
  due(): ModelJob | undefined {
    const [first] = this.ready()
    if (first !== undefined) return this.obstaclesTo(first).length === 0 ? first : undefined
    const offer = this.firstOffer
    return offer !== undefined && this.canRunAtOnce(offer) ? offer : undefined
  }
}
