// How a bar follows a queue.
import type { IO } from 'fp-ts/lib/IO.js'
import type { Queue, QueueStats } from '../../index'
import type { Counts, Halt } from './line'

export interface QueueWatcher {
  /** Told of each change, from the first job on. */
  readonly onChange: (counts: Counts) => void
  /** The queue is paused, and its last running job has ended. */
  readonly onStop: () => void
  /** The queue was resumed, or has started a job while nothing else ran. */
  readonly onStart: () => void
}

/** Follows a queue's jobs, those it holds now and those to come, until the returned `IO` is run. */
export function watchQueue(queue: Pick<Queue, 'subscribe' | 'stats'>, watcher: QueueWatcher): IO<void> {
  const first = queue.stats()
  let paused = isPaused(first)
  // Not an event's `waiting + running`: a cancelled job has its outcome while it still holds a slot.
  let unanswered = first.waiting + first.running
  let succeeded = 0
  let failed = 0

  function report(running: number): void {
    const total = succeeded + failed + unanswered
    if (paused && running === 0) watcher.onStop()
    if (total > 0) watcher.onChange({ succeeded, failed, running, total })
  }

  report(first.running)
  return queue.subscribe((event) => {
    if (event._tag === 'Saturated' || event._tag === 'Empty') return
    if (event._tag === 'Paused' || event._tag === 'Resumed' || event._tag === 'Closed') {
      const wasPaused = paused
      paused = event._tag === 'Paused' && !queue.stats().closed
      if (paused === wasPaused) return
      if (!paused) watcher.onStart()
    } else if (event._tag === 'Idle') unanswered = 0
    else if (event._tag === 'Enqueued') unanswered++
    else if (event._tag === 'Refused') failed++
    else if (event._tag === 'Started') {
      if (event.running === 1) watcher.onStart()
    } else {
      unanswered--
      if (event._tag === 'Succeeded') succeeded++
      else failed++
    }
    report(event.running)
  })()
}

/** A closed queue finishes its jobs, even if it was paused. */
const isPaused = ({ paused, closed }: QueueStats): boolean => paused && !closed

/** Nothing runs, because of a limit. But a group may be full of abandoned tasks, which are stuck. */
function waitsOnPurpose({ running, abandoned, limitedBy }: QueueStats): boolean {
  if (running > 0) return false
  if (limitedBy === 'group') return abandoned === 0
  return limitedBy === 'hold' || limitedBy === 'rate' || limitedBy === 'spacing' || limitedBy === 'delay'
}

/** What to show in place of the rate, if anything. `stats` are those of the bar's queue, if it has one. */
export function haltOf(stats: QueueStats | undefined, isOutcomeOverdue: boolean): Halt | undefined {
  if (stats !== undefined && isPaused(stats)) return 'paused'
  // The gaps that a rate or a spacing makes are part of the usual pace, but a hold is not.
  if (stats?.limitedBy === 'hold' && waitsOnPurpose(stats)) return 'waiting'
  if (!isOutcomeOverdue) return undefined
  return stats !== undefined && waitsOnPurpose(stats) ? 'waiting' : 'stalled'
}
