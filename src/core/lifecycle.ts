// The moves of one job: accepted, started, ended, or taken out early.
import { claimKey, keyRecord, passKey, replaceWaiting } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { control, emit, notify, type Draft } from './draft'
import { compareOptionalKeys, delayOf, type Job } from './job'
import { move, slotsInUse } from './limits/chain'
import type { Reason } from './protocol'
import type { Entry } from './state'
import { entryFor, entryOf, retrack, startedEntry, unstartedEntry } from './tracking'

export function reject<P>(draft: Draft<P>, _tag: 'Fail' | 'Refuse', job: Job<P>, reason: Reason): void {
  emit(draft, { _tag, job, reason, waiting: draft.waiting, running: draft.running })
}

const byKey = ({ terms: a }: Job<unknown>, { terms: b }: Job<unknown>): number => compareOptionalKeys(a.key, b.key)

const byKeyThenId = (a: Job<unknown>, b: Job<unknown>): number => byKey(a, b) || a.id - b.id

const anyEarlierWithKey = (job: Job<unknown>, other: Job<unknown>): number =>
  byKey(job, other) || (other.id < job.id ? 0 : -1)

export function holdOffer<P>(draft: Draft<P>, job: Job<P>): void {
  control(draft, { allOffers: Tree.set(draft.controls.allOffers, job, job, byKeyThenId) })
  move(draft, 'offered', job)
  retrack(draft, undefined, entryFor(job, 'offered', draft.now, Infinity))
}

export function removeOffer<P>(draft: Draft<P>, job: Job<P>): void {
  control(draft, { allOffers: Tree.set<Job<P>, Job<P>>(draft.controls.allOffers, job, undefined, byKeyThenId) })
  move(draft, 'unoffered', job)
  retrack(draft, unstartedEntry(draft, job.id), undefined)
}

function announce<P>(draft: Draft<P>, job: Job<P>, offered: boolean): void {
  const { controls, waiting, running } = draft
  if (offered || controls.observed) emit(draft, { _tag: 'Admit', job, waiting, running })
}

const REPLACED: Reason = { _tag: 'Cancelled', cause: 'a later job with its key replaced it' }

/** Cancels the jobs and offers that came before `job` with its key. */
export function supersede<P>(draft: Draft<P>, job: Job<P>): void {
  const earlierOffer = (): Job<P> | undefined => Tree.find(draft.controls.allOffers, job, anyEarlierWithKey)
  if (job.terms.key === undefined) return
  for (let offer = earlierOffer(); offer !== undefined; offer = earlierOffer()) dropOffer(draft, offer, REPLACED)
  const record = keyRecord(draft, job.terms.key)
  if (record === undefined) return
  const holder = record.holder < job.id ? entryOf(draft, record.holder) : undefined
  // Or a task that takes longer than the gaps in its series would never finish.
  const isSpared = holder?.phase === 'running' && holder.job.terms.isOverdue && job.terms.maxDelay !== undefined
  if (holder !== undefined && !isSpared) cancel(draft, holder, REPLACED)
  for (const follower of Sorted.toArray(record.followers))
    if (follower.id < job.id) dropWaiting(draft, follower, REPLACED)
}

/** With `maxDelay`, a job takes over the start of its series from the waiting job that it replaces. */
function inSeries<P>(draft: Draft<P>, job: Job<P>): Job<P> {
  const { key, maxDelay, replace } = job.terms
  if (maxDelay === undefined) return job
  const record = replace === true ? keyRecord(draft, key) : undefined
  const waiting = record ? [unstartedEntry(draft, record.holder)?.job, ...Sorted.toArray(record.followers)] : []
  const seriesStart = waiting.find((other) => other && other.id < job.id)?.terms.seriesStart ?? draft.now
  const left = Math.max(0, seriesStart + maxDelay - draft.now)
  const isOverdue = left <= delayOf(job)
  return { ...job, terms: { ...job.terms, seriesStart, isOverdue, delay: isOverdue ? left : job.terms.delay } }
}

/** Accepts a job into the backlog. */
export function enqueue<P>(draft: Draft<P>, given: Job<P>, offered: boolean): void {
  const job = inSeries(draft, given)
  const { terms } = job
  if (terms.replace === true) supersede(draft, job)
  draft.waiting++
  move(draft, 'accepted', job)
  if (claimKey(draft, job, keyRecord(draft, terms.key))) move(draft, 'ready', job)
  const allowed = terms.queueTimeout ?? draft.controls.queueTimeout
  if (terms.tracked || allowed < Infinity)
    retrack(draft, undefined, entryFor(job, 'waiting', draft.now + delayOf(job), allowed))
  announce(draft, job, offered)
}

/** Accepts a job that has no need to wait. */
export function startArriving<P>(draft: Draft<P>, job: Job<P>, offered: boolean): void {
  if (job.terms.replace === true) supersede(draft, job)
  move(draft, 'accepted', job)
  claimKey(draft, job, undefined)
  announce(draft, job, offered)
  occupySlot(draft, job, undefined)
}

export function startOffered<P>(draft: Draft<P>, job: Job<P>): void {
  removeOffer(draft, job)
  startArriving(draft, job, true)
}

export function startWaiting<P>(draft: Draft<P>, job: Job<P>): void {
  move(draft, 'chosen', job)
  draft.waiting--
  occupySlot(draft, job, unstartedEntry(draft, job.id))
}

function occupySlot<P>(draft: Draft<P>, job: Job<P>, entry: Entry<P> | undefined): void {
  const { now, controls } = draft
  const allowed = job.terms.timeout ?? controls.timeout
  const tracked = entry !== undefined || job.terms.tracked || allowed < Infinity
  if (tracked) retrack(draft, entry, entryFor(job, 'running', now, allowed))
  move(draft, 'started', job)
  draft.running++
  emit(draft, { _tag: 'Start', job, tracked, waiting: draft.waiting, running: draft.running })
  if (controls.observed && slotsInUse(draft) === controls.concurrency) notify(draft, 'Saturated')
}

/** A job's uses of the rates, and its timeout, count from the real call of its task. */
export function called<P>(draft: Draft<P>, job: Job<P>): void {
  move(draft, 'called', job)
  const entry = startedEntry(draft, job.id)
  // No timer could tell less than a millisecond.
  if (entry?.phase === 'running' && draft.now + entry.allowed >= entry.deadline + 1 && entry.deadline < Infinity)
    retrack(draft, entry, entryFor(entry.job, 'running', draft.now, entry.allowed))
}

function leaveFlush<P>(draft: Draft<P>, job: Job<P>): void {
  if (job.pass === 'limits') control(draft, { flushing: draft.controls.flushing - 1 })
}

function freeSlot<P>(draft: Draft<P>, job: Job<P>): void {
  draft.running--
  move(draft, 'freed', job)
  passKey(draft, job)
  leaveFlush(draft, job)
}

function settle<P, R>(draft: Draft<P, R>, job: Job<P>, entry: Entry<P> | undefined, result: R): void {
  if (entry === undefined || entry.phase === 'running')
    emit(draft, { _tag: 'Settle', job, result, waiting: draft.waiting, running: draft.running })
}

export function end<P, R>(draft: Draft<P, R>, job: Job<P>, result: R): void {
  const entry = startedEntry(draft, job.id)
  if (entry !== undefined) retrack(draft, entry, undefined)
  move(draft, 'ended', job)
  if (entry?.phase === 'abandoned') control(draft, { abandoned: draft.controls.abandoned - 1 })
  else freeSlot(draft, job)
  settle(draft, job, entry, result)
}

/** Stops waiting for a job's end: once the grace is over too, its slot and key go on without it. */
function giveUp<P>(draft: Draft<P>, job: Job<P>, entry: Entry<P> | undefined, at: number): void {
  const { grace, abandoned } = draft.controls
  if (entry?.phase !== 'overdue' && grace > 0) return retrack(draft, entry, entryFor(job, 'overdue', at, grace))
  retrack(draft, entry, entryFor(job, 'abandoned', at, Infinity))
  control(draft, { abandoned: abandoned + 1 })
  freeSlot(draft, job)
}

export function linger<P, R>(draft: Draft<P, R>, job: Job<P>, result: R): void {
  const entry = startedEntry(draft, job.id)
  if (entry?.phase === 'overdue' || entry?.phase === 'abandoned') return
  giveUp(draft, job, entry, draft.now)
  settle(draft, job, entry, result)
}

export function dropWaiting<P>(draft: Draft<P>, job: Job<P>, reason: Reason): void {
  replaceWaiting(draft, job, undefined)
  draft.waiting--
  move(draft, 'dropped', job)
  retrack(draft, unstartedEntry(draft, job.id), undefined)
  leaveFlush(draft, job)
  reject(draft, 'Fail', job, reason)
}

export function dropOffer<P>(draft: Draft<P>, job: Job<P>, reason: Reason): void {
  removeOffer(draft, job)
  reject(draft, 'Refuse', job, reason)
}

/** Cancelling only asks: a job that runs keeps its slot, its key and its deadline. */
export function cancel<P>(draft: Draft<P>, entry: Entry<P>, reason: Reason): void {
  const { id, job, phase, deadline, allowed } = entry
  if (phase === 'offered') dropOffer(draft, job, reason)
  else if (phase === 'waiting') dropWaiting(draft, job, reason)
  else if (phase === 'running') {
    retrack(draft, entry, { id, job, phase: 'cancelled', deadline, allowed })
    reject(draft, 'Fail', job, reason)
  }
}

export function expire<P>(draft: Draft<P>, entry: Entry<P>): void {
  const { job, phase, deadline, allowed } = entry
  if (phase === 'waiting') return dropWaiting(draft, job, { _tag: 'QueueTimeout', ms: allowed })
  giveUp(draft, job, entry, deadline)
  if (phase === 'running') reject(draft, 'Fail', job, { _tag: 'Timeout', ms: allowed })
}
