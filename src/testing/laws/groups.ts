// No group passes a limit of its own.
import { QueueFull, type Key } from '../../index'
import { millis } from '../../options/duration'
import type { Check } from './law'
import { overRates, startsAtOnce, tooManySlots } from './limits'
import { inGroup, limitsOf, replay, slotsOf } from './replay'

const ofGroup = (group: Key): string => `in the group ${JSON.stringify(group)}, `

export const withinGroupConcurrency: Check = function* (recording) {
  const limits = limitsOf(recording)
  for (const { event, running, lingering } of replay(recording)) {
    if (event._tag !== 'Started' || event.group === undefined) continue
    const { concurrency } = limits.ofGroup(event.group)
    if (concurrency === Infinity) continue
    const allLinger = event.running === running.size + lingering.size
    const jobs = [...(allLinger ? inGroup(event.group, lingering) : []), ...inGroup(event.group, running)]
    const what = ofGroup(event.group) + tooManySlots(jobs, slotsOf(jobs), concurrency)
    if (slotsOf(jobs) > concurrency) yield { jobs, at: event.at, what }
  }
}

export const withinGroupRate: Check = function* (recording) {
  for (const { event, usage } of replay(recording, limitsOf(recording))) {
    if (event._tag !== 'Started' || event.group === undefined) continue
    for (const breach of overRates(usage.ofGroup(event.group), event))
      yield { ...breach, what: ofGroup(event.group) + breach.what }
  }
}

export const withinGroupCapacity: Check = function* (recording) {
  const limits = limitsOf(recording)
  for (const moment of replay(recording)) {
    const { event, waiting } = moment
    if (!('id' in event) || event.group === undefined) continue
    const { at, group } = event
    const { capacity } = limits.ofGroup(group)
    const isRefusal = event._tag === 'Refused' && event.error instanceof QueueFull && event.error.group !== undefined
    if (!isRefusal && (event._tag !== 'Enqueued' || waiting.size <= capacity)) continue
    const jobs = inGroup(group, waiting)
    const but = `but the capacity is ${capacity}`
    if (isRefusal && jobs.length < capacity)
      yield { jobs: [event], at, what: `${ofGroup(group)}refused with ${jobs.length} waiting, ${but}` }
    if (!isRefusal && jobs.length > capacity && !startsAtOnce(moment))
      yield { jobs, at, what: `${ofGroup(group)}${jobs.length} jobs waited, ${but}` }
  }
}

export const noStartWhileHeld: Check = function* ({ events, holds = [], options }) {
  const maxHold = millis(options.maxHold ?? Infinity)
  for (const event of events) {
    if (event._tag !== 'Started') continue
    // A start at the very time of the call may have come before it.
    const hold = holds.find(
      ({ group, at, lasts }) => group === event.group && at < event.at && event.at < at + Math.min(lasts, maxHold)
    )
    if (hold !== undefined)
      yield { jobs: [event], at: event.at, what: `${ofGroup(hold.group)}started during a hold from ${hold.at} ms` }
  }
}
