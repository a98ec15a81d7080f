// What a user does to the backlog by hand.
import { firstReady, replaceWaiting } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { control, notify, type Draft } from './draft'
import { byId, type Job, type Pass, type Terms } from './job'
import { cancel, dropOffer, dropWaiting } from './lifecycle'
import { nextRound, waitingJobs } from './queries'
import type { Reason } from './protocol'
import type { Phase } from './state'
import { entryFor, entryOf, retrack } from './tracking'

function revise<P>(draft: Draft<P>, job: Job<P>, order: number, pass: Pass, terms: Terms = job.terms): void {
  const revised: Job<P> = { id: job.id, order, pass, terms, payload: job.payload }
  const entry = entryOf(draft, job.id)
  replaceWaiting(draft, job, revised)
  if (entry !== undefined) retrack(draft, entry, { ...entry, job: revised })
}

export function setPriority<P>(draft: Draft<P>, id: number, priority: number): void {
  const entry = entryOf(draft, id)
  if (entry?.phase !== 'waiting') return
  const { job } = entry
  revise(draft, job, job.order, job.pass, { ...job.terms, priority })
}

export function rearrange<P>(draft: Draft<P>, ids: ReadonlyArray<number>): void {
  const waiting = new Map(waitingJobs(draft).map((job) => [job.id, job]))
  const jobs = [...new Set(ids)].flatMap((id) => waiting.get(id) ?? [])
  // Taken from the ids' counter, so that a job put at the front later still goes ahead of these.
  const newest = (draft.nextId += jobs.length) - 1
  jobs.forEach((job, index) => revise(draft, job, index - newest, job.pass))
}

function grant<P>(draft: Draft<P>, jobs: ReadonlyArray<Job<P>>, pass: Pass): void {
  for (const job of jobs) revise(draft, job, draft.nextId++, pass)
}

export function flush<P>(draft: Draft<P>): void {
  const jobs = waitingJobs(draft).filter((job) => job.pass !== 'limits')
  grant(draft, jobs, 'limits')
  control(draft, { flushing: draft.controls.flushing + jobs.length })
}

export function startRound<P>(draft: Draft<P>): void {
  const round = nextRound(draft)
  grant(draft, round, 'pause')
  if (round.length > 0) control(draft, { pierced: true })
}

export function track<P>(draft: Draft<P>, started: ReadonlyArray<Job<P>>): void {
  const enter = (job: Job<P>, phase: Phase): void => {
    if (entryOf(draft, job.id) === undefined) retrack(draft, undefined, entryFor(job, phase, draft.now, Infinity))
  }
  for (const job of waitingJobs(draft)) enter(job, 'waiting')
  for (const job of started) enter(job, 'running')
}

export function clear<P>(draft: Draft<P>, cause: unknown, most?: number): void {
  const reason: Reason = { _tag: 'Cancelled', cause }
  for (let job = firstReady(draft); job !== undefined && most !== undefined; job = firstReady(draft)) {
    if (most-- === 0) return
    dropWaiting(draft, job, reason)
  }
  for (const job of waitingJobs(draft)) dropWaiting(draft, job, reason)
}

export function setPaused<P>(draft: Draft<P>, paused: boolean): void {
  if (draft.controls.paused === paused) return
  control(draft, { paused, pierced: draft.controls.pierced && draft.waiting > 0 })
  notify(draft, paused ? 'Paused' : 'Resumed')
}

export function close<P>(draft: Draft<P>): void {
  const { closed, allOffers } = draft.controls
  if (closed) return
  control(draft, { closed: true })
  notify(draft, 'Closed')
  for (const job of Tree.toArray(allOffers).sort(byId)) dropOffer(draft, job, { _tag: 'Closed' })
}

export function abort<P>(draft: Draft<P>, cause: unknown, most?: number): void {
  close(draft)
  clear(draft, cause, most)
  for (const entry of Sorted.toArray(draft.started))
    if (entry.phase === 'running') cancel(draft, entry, { _tag: 'Cancelled', cause })
}
