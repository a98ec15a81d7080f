// No limit is ever passed.
import { QueueFull, type JobEvent } from '../../index'
import type { Breach, Check } from './law'
import { limitsOf, replay, slotsOf, type Moment } from './replay'
import type { Gauge, RateInMillis } from './usage'

export const tooManySlots = (jobs: ReadonlyArray<JobEvent>, count: number, concurrency: number): string =>
  `${count} ${slotsOf(jobs) > jobs.length ? 'slots were held' : 'jobs held a slot'}, but the concurrency is ${concurrency}`

export const withinConcurrency: Check = function* (recording) {
  const { concurrency } = limitsOf(recording)
  for (const { event, running, lingering } of replay(recording)) {
    const count = Math.max(slotsOf(running.values()), event.running)
    if (event._tag !== 'Started' || count <= concurrency) continue
    const jobs = [...lingering.values(), ...running.values()]
    yield { jobs, at: event.at, what: tooManySlots(jobs, count, concurrency) }
  }
}

function describeExcess({ limit, per, countFrom, burst }: RateInMillis, cost: number): string {
  const did = countFrom === 'end' ? 'ran' : 'started'
  return burst === undefined
    ? `a cost of ${cost} ${did} within ${per} ms, but the limit is ${limit}`
    : `a cost of ${cost} ${did} faster than a burst of ${burst} and ${limit} more in each ${per} ms allow`
}

export function* overRates(gauges: ReadonlyArray<Gauge>, job: JobEvent): Generator<Breach> {
  const { at } = job
  for (const gauge of gauges) {
    const excess = gauge.unitsOf(job) === 0 ? undefined : gauge.excess(at)
    if (excess !== undefined) yield { jobs: excess.jobs, at, what: describeExcess(gauge.rate, excess.cost) }
  }
}

export const withinRate: Check = function* (recording) {
  for (const { event, usage } of replay(recording, limitsOf(recording)))
    if (event._tag === 'Started') yield* overRates(usage.ofQueue, event)
}

export const startsSpaced: Check = function* (recording) {
  const { spacing } = limitsOf(recording)
  for (const { event, starts } of replay(recording)) {
    const previous = starts.at(-2)
    if (event._tag !== 'Started' || previous === undefined || previous.at + spacing <= event.at) continue
    const what = `two starts were ${event.at - previous.at} ms apart, but the spacing is ${spacing} ms`
    yield { jobs: [previous, event], at: event.at, what }
  }
}

/** Whether a job that was just accepted had no need to wait. */
export const startsAtOnce = ({ event, next }: Moment): boolean =>
  'id' in event && next?._tag === 'Started' && next.id === event.id && next.at === event.at

export const withinCapacity: Check = function* (recording) {
  const { capacity } = limitsOf(recording)
  for (const moment of replay(recording)) {
    const { event, waiting } = moment
    const { at } = event
    const isRefusal = event._tag === 'Refused' && event.error instanceof QueueFull && event.error.group === undefined
    if (isRefusal && waiting.size < capacity)
      yield { jobs: [event], at, what: `refused with ${waiting.size} waiting, but the capacity is ${capacity}` }
    if (event._tag === 'Enqueued' && waiting.size > capacity && !startsAtOnce(moment))
      yield { jobs: [...waiting.values()], at, what: `${waiting.size} jobs waited, but the capacity is ${capacity}` }
  }
}

export const noStartWhilePaused: Check = function* (recording) {
  for (const { event, halted } of replay(recording)) {
    if (event._tag === 'Started' && halted) yield { jobs: [event], at: event.at, what: 'started during a pause' }
  }
}
