import type { IO } from 'fp-ts/lib/IO.js'
import type { Queue } from '../../index'
import type { Counts } from './line'

/** Tells the counts of a queue's jobs, those it holds now and those to come, until the returned `IO` is run. */
export function watchQueue(queue: Pick<Queue, 'subscribe' | 'stats'>, tell: (counts: Counts) => void): IO<void> {
  const { waiting, running } = queue.stats()
  // Not an event's `waiting + running`: a cancelled job has its outcome while it still holds a slot.
  let unanswered = waiting + running
  let succeeded = 0
  let failed = 0
  const report = (running: number): void => tell({ succeeded, failed, running, total: succeeded + failed + unanswered })

  if (unanswered > 0) report(running)
  return queue.subscribe((event) => {
    if (event._tag === 'Idle') unanswered = 0
    else if (event._tag === 'Enqueued') unanswered++
    else if (event._tag === 'Refused') failed++
    else if (!('id' in event)) return
    else if (event._tag !== 'Started') {
      unanswered--
      if (event._tag === 'Succeeded') succeeded++
      else failed++
    }
    report(event.running)
  })()
}
