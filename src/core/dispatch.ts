// Who is accepted, and who starts now.
import { firstReady, keyRecord } from './backlog'
import * as Sorted from './collections/sorted'
import type { Draft } from './draft'
import type { Job, Pass } from './job'
import {
  dropOffer,
  dropWaiting,
  enqueue,
  holdOffer,
  reject,
  removeOffer,
  startArriving,
  startWaiting
} from './lifecycle'
import { exceededLimit, notBefore, slideTo } from './pace'
import type { Reason } from './protocol'
import type { State } from './state'
import { entryOf } from './tracking'

/** Whether a job with this pass may take a slot, time aside. Closing overrides a pause, so that it can finish. */
export function hasSlot({ running, controls }: State<unknown>, pass: Pass): boolean {
  if (pass === 'limits') return true
  if (running >= controls.concurrency || controls.flushing > 0) return false
  return !controls.paused || controls.closed || pass === 'pause'
}

/** The time before which no job of this cost may start. */
export function pacedUntil<P>({ state, now }: Draft<P>, cost: number): number {
  const { heldUntil } = state.controls
  if (state.pace === undefined) return heldUntil
  state.pace = slideTo(state.pace, now)
  return Math.max(heldUntil, notBefore(state.pace, cost))
}

function tooCostly({ pace }: State<unknown>, job: Job<unknown>): Reason | undefined {
  const limit = pace === undefined ? undefined : exceededLimit(pace, job.terms.cost)
  return limit === undefined ? undefined : { _tag: 'TooCostly', limit }
}

/** Why the job at the head of the backlog can never start, if that is so. */
function hopeless<P>({ state, now }: Draft<P>, job: Job<P>): Reason | undefined {
  // The timer may be late, and a job must not start after its time to wait is over.
  const entry = Sorted.first(state.deadlines) === undefined ? undefined : entryOf(state, job.id)
  if (entry !== undefined && entry.deadline < now) return { _tag: 'QueueTimeout', ms: entry.allowed }
  const fault = job.pass === 'none' ? state.controls.discipline.fault?.(state.line) : undefined
  if (fault !== undefined) return { _tag: 'BrokenDiscipline', cause: fault.cause }
  return job.pass === 'limits' ? undefined : tooCostly(state, job)
}

const canStartArriving = <P>(draft: Draft<P>, job: Job<P>): boolean =>
  hasSlot(draft.state, 'none') &&
  firstReady(draft.state) === undefined &&
  keyRecord(draft.state, job) === undefined &&
  pacedUntil(draft, job.terms.cost) <= draft.now

/** Starts, enqueues, holds or refuses a job that arrives. True if it started. */
export function arrive<P>(draft: Draft<P>, job: Job<P>, offered: boolean, mayStart: boolean): boolean {
  const { state } = draft
  const { closed, capacity, offers } = state.controls
  const hasRoom = state.waiting < capacity
  const refusal: Reason | undefined = closed ? { _tag: 'Closed' } : tooCostly(state, job)
  if (refusal !== undefined) reject(draft, 'Refuse', job, refusal)
  else if (offered && Sorted.first(offers) !== undefined) holdOffer(draft, job)
  // With no room to wait for an `Advance`, it is now or never.
  else if ((mayStart || !hasRoom) && canStartArriving(draft, job)) {
    startArriving(draft, job, offered)
    return true
  } else if (hasRoom) enqueue(draft, job, offered)
  else if (offered) holdOffer(draft, job)
  else reject(draft, 'Refuse', job, { _tag: 'Full' })
  return false
}

/** Accepts offers while there is room. Gives the first one left, if it needs only a slot to start. */
function admitOffers<P>(draft: Draft<P>): Job<P> | undefined {
  const { state } = draft
  for (let job = Sorted.first(state.controls.offers); job !== undefined; job = Sorted.first(state.controls.offers)) {
    const refusal = tooCostly(state, job)
    if (refusal !== undefined) dropOffer(draft, job, refusal)
    else if (state.waiting >= state.controls.capacity) return keyRecord(state, job) === undefined ? job : undefined
    else {
      removeOffer(draft, job)
      enqueue(draft, job, true)
    }
  }
  return undefined
}

/**
 * Starts the next job if `mayStart`, and gives the time at which the one after it could start: `now` or earlier
 * if it is eligible already, and `Infinity` if more than time must pass. One start a step lets a task or a listener
 * pause or clear the scheduler before the next.
 */
export function dispatch<P>(draft: Draft<P>, mayStart: boolean): number {
  const { state, now } = draft
  for (;;) {
    const offer = admitOffers(draft)
    const ready = firstReady(state)
    const job = ready ?? offer
    if (job === undefined) return Infinity
    const reason = ready === undefined ? undefined : hopeless(draft, ready)
    if (reason !== undefined) {
      dropWaiting(draft, job, reason)
    } else {
      if (!hasSlot(state, job.pass)) return Infinity
      const time = job.pass === 'limits' ? now : pacedUntil(draft, job.terms.cost)
      if (time > now || !mayStart) return time
      if (job === ready) startWaiting(draft, job)
      else {
        removeOffer(draft, job)
        startArriving(draft, job, true)
      }
    }
    mayStart = false
  }
}
