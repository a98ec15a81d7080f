// Jobs that take more than one slot of the concurrency.
import { slotsOf, type Job } from '../job'
import type { Reason } from '../protocol'
import type { Kind, Limit, Move, Next, Obstacle, Outlook } from './limit'

/** A job of one slot is never refused: under a concurrency of 0 it waits. */
export const tooManySlots = (job: Job<unknown>, limit: number): Reason | undefined =>
  slotsOf(job) > Math.max(limit, 1) ? { _tag: 'TooCostly', limit, of: 'slots' } : undefined

class Slots<P> implements Limit<P> {
  constructor(readonly extraSlots: number) {}

  follow(move: Move, job: Job<P>, _outlook: Outlook<P>, next: Next<P>): Limit<P> {
    next(move, job)
    const change = (Number(move === 'started') - Number(move === 'freed')) * (slotsOf(job) - 1)
    return change === 0 ? this : new Slots(this.extraSlots + change)
  }

  obstacle(job: Job<P>, { running, controls }: Outlook<P>): Obstacle | undefined {
    const fits = running + this.extraSlots + slotsOf(job) <= controls.concurrency
    return fits ? undefined : { by: 'concurrency', until: Infinity }
  }

  refusal(job: Job<P>, { controls }: Outlook<P>): Reason | undefined {
    return tooManySlots(job, controls.concurrency)
  }
}

export const slots: Kind = {
  isWantedBy: (input) => 'terms' in input && slotsOf(input) > 1,
  make: () => new Slots(0)
}
