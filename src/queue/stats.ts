// What a queue says of itself.
import { isFull, limitedBy } from '../core/queries'
import type { State } from '../core/state'
import { entryOf } from '../core/tracking'
import type { Flight } from '../runtime/flights'
import type { QueueEvent } from './events'
import type { QueueStats, RunningJob } from './types'

export class Counts {
  succeeded = 0
  failed = 0
  timedOut = 0
  cancelled = 0
  refused = 0

  addFailure(tag: QueueEvent['_tag']): void {
    this[tag === 'Refused' ? 'refused' : 'failed']++
    if (tag === 'Cancelled') this.cancelled++
    if (tag === 'TimedOut' || tag === 'QueueTimedOut') this.timedOut++
  }
}

export function statsOf<P>(state: State<P>, counts: Counts, now: number): QueueStats {
  const { waiting, running } = state
  const { abandoned, concurrency, paused, closed } = state.controls
  const stats = { waiting, running, abandoned, ...counts, concurrency, paused, full: isFull(state, now), closed }
  const cause = limitedBy(state)
  return cause === undefined ? stats : { ...stats, limitedBy: cause }
}

export const runningIn = <P>(state: State<P>, flights: Array<Flight<P>>, now: number): RunningJob[] =>
  flights
    .sort((a, b) => a.startedAt - b.startedAt || a.job.id - b.job.id)
    .map(({ job: { id, terms }, startedAt }) => {
      const { label, key, group, data } = terms
      const abandoned = entryOf(state, id)?.phase === 'abandoned'
      return { id, label, key, group, data, ran: Math.max(now - startedAt, 0), abandoned }
    })
