// The contract's rules as questions over plain lists. Nothing is indexed or cached: each answer is worked out afresh.
import type { ModelJob, Settings } from './job'

export class Rules {
  now = 0
  paused = false
  closed = false
  heldUntil = 0
  settings: Settings = {}
  /** The jobs that have not left, in the order that breaks ties. */
  jobs: ModelJob[] = []
  /** The names of jobs started by hand, in the order they were chosen. */
  byHand: number[] = []
  /** The starts that were made under a rate. */
  uses: Array<{ readonly at: number; readonly cost: number }> = []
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

  get hasRoom(): boolean {
    return this.thatAre('waiting').length < (this.settings.capacity ?? Infinity)
  }

  get firstOffer(): ModelJob | undefined {
    return this.thatAre('offered').sort((a, b) => a.name - b.name)[0]
  }

  /** The waiting jobs whose key is free, best first. */
  ready(waiting = this.thatAre('waiting'), running = this.thatAre('running')): ModelJob[] {
    const free = waiting.filter((job) => !waitsForKey(job, waiting, running))
    const inTurn = this.byHand.flatMap((name) => free.filter((job) => job.name === name))
    return [
      ...inTurn.filter((job) => job.chosen === 'flushed'),
      ...inTurn.filter((job) => job.chosen === 'picked'),
      ...free.filter((job) => job.chosen === 'no').sort((a, b) => b.priority - a.priority)
    ]
  }

  /** The waiting jobs in the order they would start, if each ended before the next began. */
  startingOrder(waiting = this.thatAre('waiting')): ModelJob[] {
    const [first] = this.ready(waiting, [])
    return first === undefined ? [] : [first, ...this.startingOrder(waiting.filter((job) => job !== first))]
  }

  isTooCostly({ request: { cost = 1 } }: Pick<ModelJob, 'request'>): boolean {
    return (this.settings.rate ?? []).some(({ limit }) => cost > limit)
  }

  limitsAllow({ request: { cost = 1 }, chosen }: Pick<ModelJob, 'request' | 'chosen'>, at = this.now): boolean {
    if (chosen === 'flushed') return true
    const { concurrency = Infinity, spacing = 0, rate = [] } = this.settings
    const usedWithin = (per: number) => this.uses.reduce((sum, use) => sum + (at - use.at < per ? use.cost : 0), 0)
    return (
      (!this.paused || this.closed || chosen === 'picked') &&
      this.thatAre('running').length < concurrency &&
      !this.jobs.some((job) => job.chosen === 'flushed' && job.place !== 'abandoned') &&
      at >= this.heldUntil &&
      at - this.lastStartAt >= spacing &&
      (cost === 0 || rate.every(({ limit, per }) => usedWithin(per) + cost <= limit))
    )
  }

  /** Whether a job that has no room to wait could run instead. */
  canRunAtOnce(job: Pick<ModelJob, 'request' | 'chosen'>, at = this.now): boolean {
    const keyIsFree = !waitsForKey({ ...job, name: Infinity }, this.thatAre('waiting'), this.thatAre('running'))
    return keyIsFree && this.ready().length === 0 && this.limitsAllow(job, at)
  }

  /** The job that must start at this time, if nothing else happens first. */
  due(at = this.now): ModelJob | undefined {
    const [first] = this.ready()
    if (first !== undefined) return this.limitsAllow(first, at) ? first : undefined
    const offer = this.firstOffer
    return offer !== undefined && this.canRunAtOnce(offer, at) ? offer : undefined
  }
}

function waitsForKey(job: Pick<ModelJob, 'name' | 'request'>, waiting: ModelJob[], running: ModelJob[]): boolean {
  const sharesKey = (other: ModelJob) => other.request.key === job.request.key
  if (job.request.key === undefined) return false
  return running.some(sharesKey) || waiting.some((other) => other.name < job.name && sharesKey(other))
}
