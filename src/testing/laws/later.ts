// Jobs that wait for their time, and jobs that take the place of others.
import type { Check } from './law'
import { replay } from './replay'

// A real clock's times are fractions, whose differences are inexact.
const ROUNDING = 1e-6

export const noStartBeforeDelay: Check = function* ({ events }) {
  const acceptedAt = new Map<number, number>()
  for (const event of events) {
    if (event._tag === 'Enqueued') acceptedAt.set(event.id, event.at)
    if (event._tag !== 'Started' || event.delay === undefined) continue
    const waited = event.at - (acceptedAt.get(event.id) ?? -Infinity)
    if (waited + ROUNDING < event.delay)
      yield { jobs: [event], at: event.at, what: `started after ${waited} ms, but its delay is ${event.delay} ms` }
  }
}

export const latestWins: Check = function* (recording) {
  for (const { event, waiting, running } of replay(recording)) {
    if (event._tag !== 'Enqueued' || event.replace !== true) continue
    const unspared = [...running.values()].filter((job) => job.maxDelay === undefined || event.maxDelay === undefined)
    const earlier = [...unspared, ...waiting.values()].filter((job) => job.key === event.key && job.id < event.id)
    const what = `earlier jobs with the key ${JSON.stringify(event.key)} outlived the one that replaced them`
    if (earlier.length > 0) yield { jobs: [event, ...earlier], at: event.at, what }
  }
}
