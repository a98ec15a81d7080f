// What can be known of a queue from its events alone.
import { QueueOptions, type JobEvent, type Key, type QueueEvent } from '../../index'
import { read } from '../../options/codec'
import { changesFor, groupChangesFor, GroupLimits } from '../../options/queue'
import { orThrow } from '../../result'
import type { Recording } from '../recording'
import { Usage, type RateInMillis } from './usage'

/** What a queue and a group both have. */
interface Bounds {
  readonly concurrency: number
  readonly capacity: number
  readonly rates: ReadonlyArray<RateInMillis>
}

export interface Limits extends Bounds {
  readonly spacing: number
  ofGroup(group: Key): Bounds
}

function withDefaults({ concurrency = Infinity, capacity = Infinity, rates = [] }: Partial<Bounds> = {}): Bounds {
  return { concurrency, capacity, rates }
}

export function limitsOf({ options }: Recording): Limits {
  const checked = orThrow(read(QueueOptions, options))
  const given = changesFor(checked)
  function ofGroup(group: Key): Bounds {
    const own = orThrow(read(GroupLimits, checked.limitsOf?.(group) ?? {}))
    return withDefaults(groupChangesFor({ ...checked.perGroup, ...own }))
  }
  return { ...withDefaults(given), spacing: given.spacing ?? 0, ofGroup }
}

export const slotsOf = (jobs: Iterable<JobEvent>): number =>
  Array.from(jobs).reduce((sum, { slots = 1 }) => sum + slots, 0)

/** Whether each of the waiting jobs is sure to find its slots free. */
export const hasSlotsFor = (waiting: Iterable<JobEvent>, taken: number, concurrency: number): boolean =>
  taken < concurrency && Array.from(waiting).every(({ slots = 1 }) => taken + slots <= concurrency)

/** A queue just after an event. The maps are by id and in the order of entry. */
export interface Moment {
  readonly event: QueueEvent
  readonly next: QueueEvent | undefined
  readonly waiting: ReadonlyMap<number, JobEvent>
  /** Started, with no outcome yet. */
  readonly running: ReadonlyMap<number, JobEvent>
  /** Stopped while they ran or left work behind, and perhaps still holding a slot and a key: no event tells when a task lets go. */
  readonly lingering: ReadonlyMap<number, JobEvent>
  readonly starts: ReadonlyArray<JobEvent>
  /** Of the rates in the limits that `replay` was given. */
  readonly usage: Usage
  /** Paused and not closed. */
  readonly halted: boolean
}

/** Each moment is valid only until the next is asked for. */
export function* replay({ events, options }: Recording, limits?: Limits): Generator<Moment> {
  const [waiting, running, lingering] = [0, 1, 2].map(() => new Map<number, JobEvent>())
  const starts: JobEvent[] = []
  const usage = new Usage(limits?.rates ?? [], (group) => limits?.ofGroup(group).rates ?? [])
  let paused = options.paused === true
  let closed = false
  for (const [index, event] of events.entries()) {
    const mayGoOn = event._tag === 'Cancelled' || event._tag === 'TimedOut' || options.awaitLeftovers === true
    usage.follow(event, mayGoOn)
    if (event._tag === 'Enqueued') waiting.set(event.id, event)
    else if (event._tag === 'Started') {
      waiting.delete(event.id)
      running.set(event.id, event)
      starts.push(event)
    } else if ('id' in event) {
      waiting.delete(event.id)
      if (running.delete(event.id) && mayGoOn) lingering.set(event.id, event)
    } else if (event._tag === 'Paused' || event._tag === 'Resumed') paused = event._tag === 'Paused'
    else if (event._tag === 'Closed') closed = true
    if (event.running <= running.size) lingering.clear()
    yield { event, next: events.at(index + 1), waiting, running, lingering, starts, usage, halted: paused && !closed }
  }
}

export const inGroup = (group: Key, jobs: ReadonlyMap<number, JobEvent>): JobEvent[] =>
  [...jobs.values()].filter((job) => job.group === group)
