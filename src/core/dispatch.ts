// Who is accepted, and who starts now.
import { firstReady, keyRecord, lastInTurn } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { open, type Draft } from './draft'
import type { Job, Pass } from './job'
import {
  dropOffer,
  dropWaiting,
  enqueue,
  holdOffer,
  reject,
  removeOffer,
  startArriving,
  startOffered,
  startWaiting,
  supersede
} from './lifecycle'
import { fullness as groupFullness, obstacle, refusal } from './limits/chain'
import type { Reason } from './protocol'
import type { State } from './state'
import { unstartedEntry } from './tracking'

/** Whether a job with this pass may take a slot, time aside. Closing overrides a pause, so that it can finish. */
export function hasSlot<P>({ running, controls }: State<P>, pass: Pass): boolean {
  if (pass === 'limits') return true
  if (running >= controls.concurrency || controls.flushing > 0) return false
  return !controls.paused || controls.closed || pass === 'pause'
}

/** Why the job at the head of the backlog can never start, if that is so. */
function hopeless<P>(draft: Draft<P>, job: Job<P>): Reason | undefined {
  // The timer may be late, and a job must not start after its time to wait is over.
  const entry = Sorted.isEmpty(draft.deadlines) ? undefined : unstartedEntry(draft, job.id)
  if (entry !== undefined && entry.deadline < draft.now) return { _tag: 'QueueTimeout', ms: entry.allowed }
  const fault = job.pass === 'none' ? draft.controls.discipline.fault?.(draft.line) : undefined
  if (fault !== undefined) return { _tag: 'BrokenDiscipline', cause: fault.cause }
  return job.pass === 'limits' ? undefined : refusal(draft, job, true)
}

const FULL: Reason = { _tag: 'Full' }

const fullness = <P>(state: State<P>, job: Job<P>): Reason | undefined =>
  state.waiting >= state.controls.capacity ? FULL : groupFullness(state, job)

/** Why a job has no room to wait. The places of those that it would replace count as free. */
function lackOfRoom<P>(draft: Draft<P>, job: Job<P>): Reason | undefined {
  const reason = fullness(draft, job)
  if (reason === undefined || job.terms.replace !== true) return reason
  const trial = open(draft, draft.now)
  supersede(trial, job)
  return fullness(trial, job)
}

const canStartArriving = <P>(draft: Draft<P>, job: Job<P>): boolean =>
  hasSlot(draft, 'none') &&
  firstReady(draft) === undefined &&
  keyRecord(draft, job.terms.key) === undefined &&
  obstacle(draft, job, false) === undefined

/** Starts, enqueues, holds or refuses a job that arrives. True if it started. */
export function arrive<P>(draft: Draft<P>, job: Job<P>, offered: boolean, mayStart: boolean): boolean {
  // A job that waits only for its `Advance` must not cost this one its place.
  if (draft.continuing && !offered && draft.waiting > 0 && fullness(draft, job) !== undefined) dispatch(draft, true)
  const { closed, offers, allOffers } = draft.controls
  const full = lackOfRoom(draft, job)
  const refused: Reason | undefined = closed ? { _tag: 'Closed' } : refusal(draft, job, false)
  if (refused !== undefined) reject(draft, 'Refuse', job, refused)
  // An offer that a limit keeps back holds up only those that have no room either.
  else if (offered && !(full === undefined ? Sorted.isEmpty(offers) : Tree.isEmpty(allOffers))) holdOffer(draft, job)
  // With no room to wait for an `Advance`, it is now or never.
  else if ((mayStart || full !== undefined) && canStartArriving(draft, job)) {
    startArriving(draft, job, offered)
    return true
  } else if (full === undefined) enqueue(draft, job, offered)
  else if (offered) holdOffer(draft, job)
  else reject(draft, 'Refuse', job, full)
  return false
}

/** Accepts offers while there is room. Gives the first one left, if it needs only a slot to start. */
function admitOffers<P>(draft: Draft<P>): Job<P> | undefined {
  for (let job = Sorted.first(draft.controls.offers); job !== undefined; job = Sorted.first(draft.controls.offers)) {
    const refused = refusal(draft, job, false)
    if (refused !== undefined) dropOffer(draft, job, refused)
    else if (lackOfRoom(draft, job) !== undefined)
      return keyRecord(draft, job.terms.key) === undefined ? job : undefined
    else {
      removeOffer(draft, job)
      enqueue(draft, lastInTurn(draft, job), true)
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
  for (; ; mayStart = false) {
    const offer = Sorted.isEmpty(draft.controls.offers) ? undefined : admitOffers(draft)
    const ready = firstReady(draft)
    const job = ready ?? offer
    if (job === undefined) return Infinity
    const reason = ready === undefined ? undefined : hopeless(draft, ready)
    if (reason !== undefined) {
      dropWaiting(draft, job, reason)
      continue
    }
    if (!hasSlot(draft, job.pass)) return Infinity
    const time = job.pass === 'limits' ? draft.now : (obstacle(draft, job, job === ready)?.until ?? draft.now)
    if (time > draft.now || !mayStart) return time
    if (job === ready) startWaiting(draft, job)
    else startOffered(draft, job)
  }
}
