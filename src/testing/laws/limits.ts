// No limit is ever passed.
import { QueueFull } from '../../index'
import type { Check } from './law'
import { costOf, exceeds, inWindow, limitsOf, replay } from './replay'

export const withinConcurrency: Check = function* (recording) {
  const { concurrency } = limitsOf(recording)
  for (const { event, running, lingering } of replay(recording)) {
    const count = Math.max(running.size, event.running)
    if (event._tag !== 'Started' || count <= concurrency) continue
    const jobs = [...lingering.values(), ...running.values()]
    yield { jobs, at: event.at, what: `${count} jobs held a slot, but the concurrency is ${concurrency}` }
  }
}

export const withinRate: Check = function* (recording) {
  const { rates } = limitsOf(recording)
  for (const { event, starts } of replay(recording)) {
    if (event._tag !== 'Started' || event.cost === 0) continue
    for (const { limit, per } of rates) {
      const jobs = inWindow(starts, per, event.at)
      const cost = costOf(jobs)
      if (exceeds(cost, limit))
        yield { jobs, at: event.at, what: `a cost of ${cost} started within ${per} ms, but the limit is ${limit}` }
    }
  }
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

export const withinCapacity: Check = function* (recording) {
  const { capacity } = limitsOf(recording)
  for (const { event, next, waiting } of replay(recording)) {
    const { at } = event
    if (event._tag === 'Refused' && event.error instanceof QueueFull && waiting.size < capacity)
      yield { jobs: [event], at, what: `refused with ${waiting.size} waiting, but the capacity is ${capacity}` }
    if (event._tag !== 'Enqueued' || waiting.size <= capacity) continue
    const startsAtOnce = next?._tag === 'Started' && next.id === event.id && next.at === at
    if (!startsAtOnce)
      yield { jobs: [...waiting.values()], at, what: `${waiting.size} jobs waited, but the capacity is ${capacity}` }
  }
}

export const noStartWhilePaused: Check = function* (recording) {
  for (const { event, halted } of replay(recording)) {
    if (event._tag === 'Started' && halted) yield { jobs: [event], at: event.at, what: 'started during a pause' }
  }
}
