// A naive scheduler: what each operation does to the lists. The caller starts jobs, by `start(due())`.
import type { ModelJob, News, Request, Settings, Setup } from './job'
import { Rules } from './rules'

export class Model extends Rules {
  /** What has happened since the caller last emptied this. */
  news: News[] = []
  private lifo = false

  constructor({ paused = false, lifo = false, ...settings }: Setup) {
    super()
    Object.assign(this, { paused, lifo, settings })
  }

  copy(): Model {
    return Object.assign(new Model({}), this, { jobs: this.jobs.map((job) => ({ ...job })), news: [] })
  }

  arrive(name: number, request: Request, offered: boolean): void {
    const { priority = 0, front = false } = request
    const job: ModelJob = {
      ...{ name, request, priority },
      ...{ place: 'offered', answered: false, deadline: Infinity, inGrace: false, chosen: 'no' }
    }
    const isBehindOffers = offered && this.firstOffer !== undefined
    this.jobs = front || this.lifo ? [job, ...this.jobs] : [...this.jobs, job]
    if (this.closed) this.dismiss(job, 'Refused', 'QueueClosed')
    else if (this.isTooCostly(job)) this.dismiss(job, 'Refused', 'InvalidOptions')
    else if (isBehindOffers) return
    else if (this.hasRoom) this.accept(job)
    else if (this.canRunAtOnce(job)) this.start(job)
    else if (!offered) this.dismiss(job, 'Refused', 'QueueFull')
    this.tidy()
  }

  /** Before a job is refused for lack of room, a waiting job that was just about to start does so. */
  makeRoom(): void {
    if (this.hasRoom || this.thatAre('waiting').length === 0) return
    const next = this.due()
    this.tidy()
    if (next !== undefined && this.jobs.includes(next)) this.start(next)
  }

  start(job: ModelJob): void {
    const { rate, spacing, timeout = Infinity } = this.settings
    if (job.place === 'offered') this.accept(job)
    job.place = 'running'
    job.deadline = this.now + (job.request.timeout ?? timeout)
    // A rate or a spacing counts from the time that one is first set.
    if (rate !== undefined || spacing !== undefined) this.lastStartAt = this.now
    if (rate?.length) this.uses = [...this.uses, { at: this.now, cost: job.request.cost ?? 1 }]
    this.tell('Started', job)
    this.tidy()
  }

  end(name: number, tag: 'Succeeded' | 'Failed'): void {
    const job = this.find(name)
    if (job !== undefined) this.dismiss(job, tag)
    this.tidy()
  }

  cancel(...names: number[]): void {
    for (const job of this.jobs.filter(({ name }) => names.includes(name))) {
      if (job.place === 'offered') this.dismiss(job, 'Refused', 'Cancelled')
      else if (job.place === 'waiting') this.dismiss(job, 'Cancelled', 'Cancelled')
      else this.answer(job, 'Cancelled', 'Cancelled')
    }
    this.tidy()
  }

  /** Acts on the deadlines that have passed. */
  expire(): void {
    for (const job of this.jobs) {
      if (job.place === 'waiting' && job.deadline <= this.now) this.dismiss(job, 'QueueTimedOut', 'QueueTimeout')
      if (job.place === 'running' && job.deadline <= this.now && !job.inGrace) {
        this.answer(job, 'TimedOut', 'Timeout')
        Object.assign(job, { inGrace: true, deadline: job.deadline + (this.settings.grace ?? 0) })
      }
      if (job.place === 'running' && job.deadline <= this.now)
        Object.assign(job, { place: 'abandoned', deadline: Infinity })
    }
    this.tidy()
  }

  setPaused(paused: boolean): void {
    if (paused !== this.paused) this.tell(paused ? 'Paused' : 'Resumed')
    this.paused = paused
  }

  hold(duration: number): void {
    this.heldUntil = Math.max(this.heldUntil, this.now + duration)
  }

  configure(changes: Settings): void {
    this.settings = { ...this.settings, ...changes }
    if (changes.rate?.length === 0) this.uses = []
    this.tidy()
  }

  clear(): void {
    this.cancel(...namesOf(this.thatAre('waiting')))
  }

  close(): void {
    if (!this.closed) this.tell('Closed')
    this.closed = true
    for (const job of this.thatAre('offered')) this.dismiss(job, 'Refused', 'QueueClosed')
  }

  abort(): void {
    this.close()
    this.cancel(...namesOf(this.jobs))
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

  /** Gives the names of the round's jobs. */
  startNext(): number[] {
    if (!this.paused || this.closed) return []
    const isNew = (job: ModelJob) => job.chosen === 'no'
    const taken = this.thatAre('running').length + this.ready().filter((job) => !isNew(job)).length
    const free = (this.settings.concurrency ?? Infinity) - taken
    const fitting = this.ready().filter(isNew).slice(0, Math.max(1, free))
    const round = fitting.length > 0 ? fitting : this.startingOrder().filter(isNew).slice(0, 1)
    this.choose(round, 'picked')
    return namesOf(round)
  }

  /** Accepts offers as room comes free, and turns away a job that is next and can never start. */
  tidy(): void {
    const offer = this.firstOffer
    const [next] = this.ready()
    if (offer !== undefined && this.isTooCostly(offer)) this.dismiss(offer, 'Refused', 'InvalidOptions')
    else if (offer !== undefined && this.hasRoom) this.accept(offer)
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
    job.place = 'waiting'
    job.deadline = this.now + (job.request.queueTimeout ?? this.settings.queueTimeout ?? Infinity)
    this.tell('Enqueued', job)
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
