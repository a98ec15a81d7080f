// What can be known of a queue from its events alone.
import { QueueOptions, type JobEvent, type QueueEvent } from '../../index'
import { read } from '../../options/codec'
import { changesFor } from '../../options/queue'
import { orThrow } from '../../result'
import type { Recording } from '../recording'

export interface Limits {
  readonly concurrency: number
  readonly capacity: number
  readonly spacing: number
  readonly rates: ReadonlyArray<{ readonly limit: number; readonly per: number }>
}

export function limitsOf({ options }: Recording): Limits {
  const given = changesFor(orThrow(read(QueueOptions, options)))
  const { concurrency = Infinity, capacity = Infinity, spacing = 0, rates = [] } = given
  return { concurrency, capacity, spacing, rates }
}

/** A queue just after an event. The maps are by id and in the order of entry. */
export interface Moment {
  readonly event: QueueEvent
  readonly next: QueueEvent | undefined
  readonly waiting: ReadonlyMap<number, JobEvent>
  /** Started, with no outcome yet. */
  readonly running: ReadonlyMap<number, JobEvent>
  /** Stopped while they ran, and perhaps still holding a slot and a key: no event tells when a task lets go. */
  readonly lingering: ReadonlyMap<number, JobEvent>
  readonly starts: ReadonlyArray<JobEvent>
  /** Paused and not closed. */
  readonly halted: boolean
}

/** Each moment is valid only until the next is asked for. */
export function* replay({ events, options }: Recording): Generator<Moment> {
  const [waiting, running, lingering] = [0, 1, 2].map(() => new Map<number, JobEvent>())
  const starts: JobEvent[] = []
  let paused = options.paused === true
  let closed = false
  for (const [index, event] of events.entries()) {
    if (event._tag === 'Enqueued') waiting.set(event.id, event)
    else if (event._tag === 'Started') {
      waiting.delete(event.id)
      running.set(event.id, event)
      starts.push(event)
    } else if ('id' in event) {
      waiting.delete(event.id)
      const stopped = event._tag === 'Cancelled' || event._tag === 'TimedOut'
      if (running.delete(event.id) && stopped) lingering.set(event.id, event)
    } else if (event._tag === 'Paused' || event._tag === 'Resumed') paused = event._tag === 'Paused'
    else if (event._tag === 'Closed') closed = true
    if (event.running <= running.size) lingering.clear()
    yield { event, next: events.at(index + 1), waiting, running, lingering, starts, halted: paused && !closed }
  }
}

/** The waiting jobs that no key can be holding back. */
export function readyJobs({ waiting, running, lingering }: Moment): JobEvent[] {
  const taken = new Set([...running.values(), ...lingering.values()].map(({ key }) => key))
  return [...waiting.values()].filter(({ key }) => key === undefined || (!taken.has(key) && taken.add(key)))
}

/** The starts that count against a window of length `per` at the time `at`. */
export function inWindow(starts: ReadonlyArray<JobEvent>, per: number, at: number): ReadonlyArray<JobEvent> {
  let first = starts.length
  while (first > 0 && starts[first - 1].at + per > at) first--
  return starts.slice(first)
}

export const costOf = (jobs: ReadonlyArray<JobEvent>): number => jobs.reduce((sum, { cost }) => sum + cost, 0)

/** Sums of fractional costs are inexact. */
export const exceeds = (cost: number, limit: number): boolean => cost > limit + 1e-9
