// A naive scheduler: what each operation does to the lists. The caller starts jobs, by `start(due())`.
import type { Key } from 'fp-ts-scheduler'
import type { ModelJob, News, Request, Settings, Setup } from './job'
import { costOf, fromOf } from './rates'
import { Rules, slotsIn } from './rules'

const OWNERS = ['queue', 'group'] as const

export class Model extends Rules {
  /** What has happened since the caller last emptied this. */
  news: News[] = []
  private confirmsCalls = false

  constructor({ paused = false, order, confirmsCalls = false, ...settings }: Setup) {
    super()
    Object.assign(this, { paused, order, confirmsCalls })
    this.configure(settings)
  }

  copy(): Model {
    return Object.assign(Object.create(Model.prototype) as Model, this, {
      jobs: this.jobs.map((job) => ({ ...job })),
      news: []
    })
  }

  /** For questions only: what would hold at another time, if nothing had happened in between. */
  at(now: number): Model {
    return now === this.now ? this : Object.assign(Object.create(Model.prototype) as Model, this, { now })
  }

  arrive(name: number, request: Request, offered: boolean): void {
    const { priority = 0, front = false } = request
    const job: ModelJob = {
      ...{ name, request, priority },
      ...{ place: 'offered', answered: false, deadline: Infinity, inGrace: false, chosen: 'no' },
      ...{ readyAt: 0, allowed: Infinity, called: false, turn: name, ratedBy: [] }
    }
    const isBehindOffers =
      offered && (this.hasRoomFor(job) ? this.firstOffer : this.thatAre('offered')[0]) !== undefined
    const refusal = this.closed ? 'QueueClosed' : this.refusalOf(job)
    this.jobs = front || this.order === 'lifo' ? [job, ...this.jobs] : [...this.jobs, job]
    if (refusal !== undefined) this.dismiss(job, 'Refused', refusal)
    else if (isBehindOffers) return this.tidy()
    else if (this.hasRoomFor(job)) this.accept(job)
    else if (this.canRunAtOnce(job)) this.start(job)
    else if (!offered) this.dismiss(job, 'Refused', 'QueueFull')
    this.tidy()
  }

  adoptLimits({ group, groupLimits }: Request): void {
    if (group !== undefined) this.ownLimits = { ...this.ownLimits, [group]: groupLimits }
  }

  /** Before a job is refused for lack of room, a waiting job that was just about to start does so. */
  makeRoom({ group }: Request): void {
    if (this.hasRoomFor({ name: Infinity, request: { group } }) || this.thatAre('waiting').length === 0) return
    const next = this.due()
    this.tidy()
    if (next !== undefined && this.jobs.includes(next)) this.start(next)
  }

  start(job: ModelJob): void {
    if (job.place === 'offered') this.accept(job)
    job.place = 'running'
    job.readyAt = 0
    job.allowed = job.request.timeout ?? this.settings.timeout ?? Infinity
    job.deadline = this.now + job.allowed
    // A rate or a spacing counts from the time that one is first set.
    job.ratedBy = OWNERS.filter((owner) => this.ratesOf(owner, job).length > 0)
    if (!this.confirmsCalls) this.countCall(job)
    this.tell('Started', job)
    this.tidy()
  }

  call(name: number): void {
    const job = this.find(name) as ModelJob
    this.countCall(job)
    if (!job.answered) job.deadline = this.now + job.allowed
  }

  /** The task has its result, and leftovers. */
  linger(name: number): void {
    const job = this.find(name) as ModelJob
    this.answer(job, 'Succeeded')
    if (!job.inGrace) this.giveUp(job, this.now)
  }

  end(name: number, tag: 'Succeeded' | 'Failed', finalCost?: number): void {
    const job = this.find(name)
    if (job === undefined) return
    this.countCall(job)
    this.spend(job, 'end', finalCost)
    for (const owner of finalCost === undefined ? [] : job.ratedBy) {
      const group = owner === 'group' ? job.request.group : undefined
      this.ledger = [...this.ledger, { owner, group, name, at: this.now, change: Number(finalCost) - costOf(job) }]
    }
    this.dismiss(job, tag)
    this.tidy()
  }

  cancel(...names: number[]): void {
    for (const job of this.jobs.filter(({ name }) => names.includes(name))) this.stop(job)
    this.tidy()
  }

  /** Acts on the deadlines that have passed, earliest first. */
  expire(dueBy = this.now, most = Infinity): void {
    const [job] = this.jobs
      .filter(({ deadline }) => deadline <= Math.min(dueBy, this.now))
      .sort((a, b) => a.deadline - b.deadline || a.name - b.name)
    if (job === undefined || most === 0) return this.tidy()
    if (job.place === 'waiting') this.dismiss(job, 'QueueTimedOut', 'QueueTimeout')
    else {
      this.answer(job, 'TimedOut', 'Timeout')
      this.giveUp(job, job.deadline)
    }
    this.expire(dueBy, most - 1)
  }

  setPaused(paused: boolean): void {
    if (paused !== this.paused) this.tell(paused ? 'Paused' : 'Resumed')
    this.paused = paused
  }

  holdGroup(group: Key, duration: number): void {
    this.groupHolds = [...this.groupHolds, { group, until: this.now + duration }]
    this.capHolds()
  }

  hold(duration: number): void {
    this.heldUntil = Math.max(this.heldUntil, this.now + duration)
    this.capHolds()
  }

  private capHolds(): void {
    const latest = this.now + (this.settings.maxHold ?? Infinity)
    this.heldUntil = Math.min(this.heldUntil, latest)
    this.groupHolds = this.groupHolds.map(({ group, until }) => ({ group, until: Math.min(until, latest) }))
  }

  configure(changes: Settings): void {
    this.settings = { ...this.settings, ...changes, perGroup: { ...this.settings.perGroup, ...changes.perGroup } }
    this.capHolds()
    for (const owner of OWNERS) {
      const { rate } = (owner === 'queue' ? changes : changes.perGroup) ?? {}
      const bucket = rate?.find(({ burst }) => burst !== undefined)
      if (bucket !== undefined) this.ledger = [...this.ledger, { owner, at: this.now, bucket }]
      if (rate?.length !== 0) continue
      const isKept = (other: Owner, group?: Key) =>
        other !== owner || this.ratesOf(owner, { name: Infinity, request: { group } }).length > 0
      this.ledger = this.ledger.filter((entry) => isKept(entry.owner, 'group' in entry ? entry.group : undefined))
      for (const job of this.jobs) job.ratedBy = job.ratedBy.filter((other) => isKept(other, job.request.group))
    }
    this.tidy()
  }

  /** With `most`, it stops after so many if another job is ready. */
  clear(most = Infinity): void {
    this.stopWaiting(most)
    this.tidy()
  }

  close(): void {
    if (!this.closed) this.tell('Closed')
    this.closed = true
    for (const job of this.thatAre('offered')) this.dismiss(job, 'Refused', 'QueueClosed')
  }

  abort(most = Infinity): void {
    this.close()
    this.stopWaiting(most)
    this.cancel(...namesOf(this.thatAre('running')))
  }

  setPriority(name: number, priority: number): void {
    const job = this.find(name)
    if (job?.place === 'waiting') job.priority = priority
    this.tidy()
  }

  /** Puts these waiting jobs ahead of their equals. */
  rearrange(names: number[]): void {
    const moved = names.flatMap((name) => this.thatAre('waiting').filter((job) => job.name === name))
    this.jobs = [...new Set([...moved, ...this.jobs])]
    this.byHand = [...new Set([...namesOf(moved.filter((job) => job.chosen !== 'no')), ...this.byHand])]
    this.tidy()
  }

  /** Gives the names of the jobs that the flush waits for. */
  flush(): number[] {
    const jobs = this.startingOrder()
    this.choose(
      jobs.filter((job) => job.chosen !== 'flushed'),
      'flushed'
    )
    return namesOf(jobs)
  }

  /** The names of the jobs that `startNext` would choose: those that could start together, or else the next to. */
  private nextRound(): number[] {
    if (!this.paused || this.closed) return []
    const isNew = (job: ModelJob) => job.chosen === 'no'
    const taken = slotsIn([...this.thatAre('running'), ...this.ready().filter((job) => !isNew(job))])
    const free = (this.settings.concurrency ?? Infinity) - taken
    const trial = this.copy()
    const round: ModelJob[] = []
    for (let [job] = trial.ready(); job !== undefined; [job] = trial.ready()) {
      if (isNew(job) && round.length > 0 && slotsIn([...round, job]) > free) break
      if (isNew(job)) round.push(job)
      Object.assign(job, { place: 'running', ratedBy: OWNERS })
      if (!this.confirmsCalls) trial.countCall(job)
    }
    return namesOf(round.length > 0 ? round : this.startingOrder().filter(isNew).slice(0, 1))
  }

  /** Gives the names of the round's jobs. */
  startNext(): number[] {
    const names = this.nextRound()
    this.choose(
      names.flatMap((name) => this.find(name) ?? []),
      'picked'
    )
    return names
  }

  /** Accepts offers as room comes free, and turns away a job that is next and can never start. */
  tidy(): void {
    const offer = this.firstOffer
    const refusal = offer && this.refusalOf(offer)
    const [next] = this.ready()
    if (offer !== undefined && refusal !== undefined) this.dismiss(offer, 'Refused', refusal)
    else if (offer !== undefined && this.hasRoomFor(offer)) this.accept(offer)
    else if (next === undefined) return
    else if (next.deadline < this.now) this.dismiss(next, 'QueueTimedOut', 'QueueTimeout')
    else if (next.chosen !== 'flushed' && this.isTooCostly(next)) this.dismiss(next, 'Failed', 'InvalidOptions')
    else return
    this.tidy()
  }

  private choose(jobs: ModelJob[], how: ModelJob['chosen']): void {
    for (const job of jobs) job.chosen = how
    this.byHand = [...this.byHand.filter((name) => !namesOf(jobs).includes(name)), ...namesOf(jobs)]
    this.tidy()
  }

  private accept(job: ModelJob): void {
    const { delay = 0, maxDelay } = job.request
    const [before] = this.replacedBy(job)
      .filter(({ place }) => place === 'waiting')
      .sort((a, b) => a.turn - b.turn)
    if (maxDelay !== undefined) job.seriesStart = before?.seriesStart ?? this.now
    job.isOverdue = (job.seriesStart ?? 0) + (maxDelay ?? Infinity) <= this.now + delay
    for (const earlier of this.replacedBy(job))
      if (!(earlier.place === 'running' && earlier.isOverdue && maxDelay !== undefined)) this.stop(earlier)
    job.turn = Math.max(job.name, ...this.thatAre('waiting').map(({ turn }) => turn + 1))
    job.place = 'waiting'
    job.readyAt = delay ? Math.min(this.now + delay, (job.seriesStart ?? 0) + (maxDelay ?? Infinity)) : 0
    job.deadline =
      Math.max(this.now, job.readyAt) + (job.request.queueTimeout ?? this.settings.queueTimeout ?? Infinity)
    this.tell('Enqueued', job)
  }

  private stop(job: ModelJob): void {
    if (job.place === 'offered') this.dismiss(job, 'Refused', 'Cancelled')
    else if (job.place === 'waiting') this.dismiss(job, 'Cancelled', 'Cancelled')
    else this.answer(job, 'Cancelled', 'Cancelled')
  }

  private stopWaiting(most: number): void {
    const [next] = this.ready()
    if (next === undefined) return this.thatAre('waiting').forEach((job) => this.stop(job))
    if (most === 0) return
    this.stop(next)
    this.stopWaiting(most - 1)
  }

  private giveUp(job: ModelJob, at: number): void {
    const grace = job.inGrace ? 0 : (this.settings.grace ?? 0)
    Object.assign(
      job,
      { inGrace: true },
      grace > 0 ? { deadline: at + grace } : { place: 'abandoned', deadline: Infinity }
    )
  }

  private countCall(job: ModelJob): void {
    if (job.called) return
    job.called = true
    if ((this.settings.rate ?? this.settings.spacing) !== undefined) this.lastStartAt = this.now
    this.spend(job, 'start')
  }

  private spend(job: ModelJob, from: 'start' | 'end', cost = costOf(job)): void {
    for (const owner of job.ratedBy) {
      const group = owner === 'group' ? job.request.group : undefined
      if (this.ratesOf(owner, job).some((rate) => fromOf(rate) === from))
        this.ledger = [...this.ledger, { owner, group, name: job.name, from, at: this.now, cost }]
    }
  }

  private dismiss(job: ModelJob, tag: string, error?: string): void {
    this.jobs = this.jobs.filter((other) => other !== job)
    this.answer(job, tag, error)
  }

  private answer(job: ModelJob, tag: string, error?: string): void {
    if (!job.answered) this.tell(tag, job, error)
    job.answered = true
  }

  private tell(tag: string, job?: ModelJob, error?: string): void {
    this.news.push({ tag, at: this.now, name: job?.name, error })
  }
}

export const namesOf = (jobs: ReadonlyArray<ModelJob>): number[] => jobs.map(({ name }) => name)
