// The life of each job, and the queue's own events.
import type { JobEvent, QueueEvent } from '../../index'
import type { Recording } from '../recording'
import type { Check } from './law'
import { replay } from './replay'

function livesIn({ events }: Recording): Iterable<ReadonlyArray<JobEvent>> {
  const lives = new Map<number, JobEvent[]>()
  for (const event of events) if ('id' in event) lives.set(event.id, [...(lives.get(event.id) ?? []), event])
  return lives.values()
}

export const exactlyOneOutcome: Check = function* (recording) {
  for (const life of livesIn(recording)) {
    const outcomes = life.filter(({ _tag }) => _tag !== 'Enqueued' && _tag !== 'Started').map(({ _tag }) => _tag)
    const last = life[life.length - 1]
    const what = outcomes.length === 0 ? `no outcome after ${last._tag}` : `the outcomes ${outcomes.join(' and ')}`
    if (outcomes.length !== 1) yield { jobs: [last], at: last.at, what }
  }
}

export const noJobDropped: Check = function* (recording) {
  for (const [first, second] of livesIn(recording)) {
    if (first._tag === 'Enqueued' && second?._tag === 'Failed')
      yield { jobs: [second], at: second.at, what: `accepted, but failed without a start (${String(second.error)})` }
  }
}

// A life that is not over yet is for `exactlyOneOutcome` to report.
const LIFE = /^(Refused|Enqueued( (QueueTimedOut|Cancelled|Failed|Started( (Succeeded|Failed|TimedOut|Cancelled))?))?)$/

export const eventGrammar: Check = function* (recording) {
  for (const life of livesIn(recording)) {
    const tags = life.map(({ _tag }) => _tag).join(' ')
    const last = life[life.length - 1]
    if (!LIFE.test(tags)) yield { jobs: [last], at: last.at, what: `a job cannot have the events ${tags}` }
  }
  const seen = { at: -Infinity, paused: recording.options.paused === true, closed: false }
  for (const { event, waiting, running } of replay(recording)) {
    const untrue: Partial<Record<QueueEvent['_tag'], boolean>> = {
      Paused: seen.paused,
      Resumed: !seen.paused,
      Closed: seen.closed,
      Enqueued: seen.closed,
      Empty: waiting.size > 0,
      Idle: waiting.size + running.size > 0
    }
    const jobs = 'id' in event ? [event] : [...running.values(), ...waiting.values()]
    if (event.at < seen.at) yield { jobs, at: event.at, what: `${event._tag} came after an event at ${seen.at} ms` }
    if (untrue[event._tag]) yield { jobs, at: event.at, what: `${event._tag} does not fit the events before it` }
    seen.at = event.at
    seen.closed ||= event._tag === 'Closed'
    if (event._tag === 'Paused' || event._tag === 'Resumed') seen.paused = event._tag === 'Paused'
  }
}
