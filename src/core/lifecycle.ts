// The moves of one job: accepted, started, ended, or taken out early.
import { addReady, claimKey, passKey, removeReady, replaceWaiting } from './backlog'
import * as Sorted from './collections/sorted'
import { control, emit, notify, type Draft } from './draft'
import { byId, type Job } from './job'
import { recordStart } from './pace'
import type { Reason } from './protocol'
import type { Entry } from './state'
import { entryFor, entryOf, retrack } from './tracking'

export function reject<P>(draft: Draft<P>, _tag: 'Fail' | 'Refuse', job: Job<P>, reason: Reason): void {
  emit(draft, { _tag, job, reason, waiting: draft.waiting, running: draft.running })
}

export function holdOffer<P>(draft: Draft<P>, job: Job<P>): void {
  control(draft, { offers: Sorted.append(draft.controls.offers, job) })
  retrack(draft, undefined, entryFor(job, 'offered', draft.now, Infinity))
}

export function removeOffer<P>(draft: Draft<P>, job: Job<P>): void {
  control(draft, { offers: Sorted.remove<Job<P>>(draft.controls.offers, job, byId) })
  retrack(draft, entryOf(draft, job.id), undefined)
}

function announce<P>(draft: Draft<P>, job: Job<P>, offered: boolean): void {
  const { controls, waiting, running } = draft
  if (offered || controls.observed) emit(draft, { _tag: 'Admit', job, waiting, running })
}

/** Accepts a job into the backlog. */
export function enqueue<P>(draft: Draft<P>, job: Job<P>, offered: boolean): void {
  draft.waiting++
  if (claimKey(draft, job)) addReady(draft, job)
  const allowed = job.terms.queueTimeout ?? draft.controls.queueTimeout
  if (job.terms.tracked || allowed < Infinity) retrack(draft, undefined, entryFor(job, 'waiting', draft.now, allowed))
  announce(draft, job, offered)
}

/** Accepts a job that has no need to wait. */
export function startArriving<P>(draft: Draft<P>, job: Job<P>, offered: boolean): void {
  claimKey(draft, job)
  announce(draft, job, offered)
  occupySlot(draft, job, undefined)
}

export function startOffered<P>(draft: Draft<P>, job: Job<P>): void {
  removeOffer(draft, job)
  startArriving(draft, job, true)
}

export function startWaiting<P>(draft: Draft<P>, job: Job<P>): void {
  removeReady(draft, job, true)
  draft.waiting--
  occupySlot(draft, job, entryOf(draft, job.id))
}

function occupySlot<P>(draft: Draft<P>, job: Job<P>, entry: Entry<P> | undefined): void {
  const { now } = draft
  const { controls } = draft
  const allowed = job.terms.timeout ?? controls.timeout
  const tracked = entry !== undefined || job.terms.tracked || allowed < Infinity
  if (tracked) retrack(draft, entry, entryFor(job, 'running', now, allowed))
  if (draft.pace !== undefined) draft.pace = recordStart(draft.pace, job.terms.cost, now)
  draft.running++
  emit(draft, { _tag: 'Start', job, tracked, waiting: draft.waiting, running: draft.running })
  if (draft.running === controls.concurrency) notify(draft, 'Saturated')
}

function leaveFlush<P>(draft: Draft<P>, job: Job<P>): void {
  if (job.pass === 'limits') control(draft, { flushing: draft.controls.flushing - 1 })
}

function freeSlot<P>(draft: Draft<P>, job: Job<P>): void {
  draft.running--
  passKey(draft, job)
  leaveFlush(draft, job)
}

export function end<P, R>(draft: Draft<P, R>, job: Job<P>, result: R): void {
  const entry = entryOf(draft, job.id)
  if (entry !== undefined) retrack(draft, entry, undefined)
  if (entry?.phase === 'abandoned') control(draft, { abandoned: draft.controls.abandoned - 1 })
  else freeSlot(draft, job)
  if (entry === undefined || entry.phase === 'running') {
    emit(draft, { _tag: 'Settle', job, result, waiting: draft.waiting, running: draft.running })
  }
}

export function dropWaiting<P>(draft: Draft<P>, job: Job<P>, reason: Reason): void {
  replaceWaiting(draft, job, undefined)
  draft.waiting--
  retrack(draft, entryOf(draft, job.id), undefined)
  leaveFlush(draft, job)
  reject(draft, 'Fail', job, reason)
}

export function dropOffer<P>(draft: Draft<P>, job: Job<P>, reason: Reason): void {
  removeOffer(draft, job)
  reject(draft, 'Refuse', job, reason)
}

/** Cancelling only asks: a job that runs keeps its slot, its key and its deadline. */
export function cancel<P>(draft: Draft<P>, entry: Entry<P>, reason: Reason): void {
  const { job, phase, deadline, allowed } = entry
  if (phase === 'offered') dropOffer(draft, job, reason)
  else if (phase === 'waiting') dropWaiting(draft, job, reason)
  else if (phase === 'running') {
    retrack(draft, entry, { job, phase: 'cancelled', deadline, allowed })
    reject(draft, 'Fail', job, reason)
  }
}

/** A timeout gives up: once the grace is over too, the slot and key go on without the task. */
export function expire<P>(draft: Draft<P>, entry: Entry<P>): void {
  const { job, phase, deadline, allowed } = entry
  if (phase === 'waiting') return dropWaiting(draft, job, { _tag: 'QueueTimeout', ms: allowed })
  const { grace, abandoned } = draft.controls
  if (phase !== 'overdue' && grace > 0) {
    retrack(draft, entry, entryFor(job, 'overdue', deadline, grace))
  } else {
    retrack(draft, entry, entryFor(job, 'abandoned', deadline, Infinity))
    control(draft, { abandoned: abandoned + 1 })
    freeSlot(draft, job)
  }
  if (phase === 'running') reject(draft, 'Fail', job, { _tag: 'Timeout', ms: allowed })
}
