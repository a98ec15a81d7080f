// What a user does to the backlog by hand.
import { replaceWaiting } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { control, notify, type Draft } from './draft'
import type { Job, Pass } from './job'
import { cancel, dropOffer, dropWaiting } from './lifecycle'
import { nextRound, waitingJobs } from './queries'
import { entryFor, entryOf, retrack } from './tracking'

function revise<P>(draft: Draft<P>, job: Job<P>, order: number, priority: number, pass: Pass): void {
  const revised: Job<P> = { id: job.id, order, priority, pass, terms: job.terms, payload: job.payload }
  const entry = entryOf(draft.state, job.id)
  replaceWaiting(draft, job, revised)
  if (entry !== undefined) retrack(draft, entry, { ...entry, job: revised })
}

export function setPriority<P>(draft: Draft<P>, id: number, priority: number): void {
  const entry = entryOf(draft.state, id)
  if (entry?.phase === 'waiting') revise(draft, entry.job, entry.job.order, priority, entry.job.pass)
}

export function rearrange<P>(draft: Draft<P>, ids: ReadonlyArray<number>): void {
  const waiting = new Map(waitingJobs(draft.state).map((job) => [job.id, job]))
  const jobs = [...new Set(ids)].flatMap((id) => waiting.get(id) ?? [])
  // Taken from the ids' counter, so that a job put at the front later still goes ahead of these.
  const newest = (draft.state.nextId += jobs.length) - 1
  jobs.forEach((job, index) => revise(draft, job, index - newest, job.priority, job.pass))
}

function grant<P>(draft: Draft<P>, jobs: ReadonlyArray<Job<P>>, pass: Pass): void {
  for (const job of jobs) revise(draft, job, draft.state.nextId++, job.priority, pass)
}

export function flush<P>(draft: Draft<P>): void {
  const jobs = waitingJobs(draft.state).filter((job) => job.pass !== 'limits')
  grant(draft, jobs, 'limits')
  control(draft, { flushing: draft.state.controls.flushing + jobs.length })
}

export const startRound = <P>(draft: Draft<P>): void => grant(draft, nextRound(draft.state), 'pause')

export function trackWaiting<P>(draft: Draft<P>): void {
  for (const job of waitingJobs(draft.state)) {
    if (entryOf(draft.state, job.id) === undefined)
      retrack(draft, undefined, entryFor(job, 'waiting', draft.now, Infinity))
  }
}

export function clear<P>(draft: Draft<P>, cause: unknown): void {
  for (const job of waitingJobs(draft.state)) dropWaiting(draft, job, { _tag: 'Cancelled', cause })
}

export function setPaused<P>(draft: Draft<P>, paused: boolean): void {
  if (draft.state.controls.paused === paused) return
  control(draft, { paused })
  notify(draft, paused ? 'Paused' : 'Resumed')
}

export function close<P>(draft: Draft<P>): void {
  const { closed, offers } = draft.state.controls
  if (closed) return
  control(draft, { closed: true })
  notify(draft, 'Closed')
  for (const job of Sorted.toArray(offers)) dropOffer(draft, job, { _tag: 'Closed' })
}

export function abort<P>(draft: Draft<P>, cause: unknown): void {
  close(draft)
  clear(draft, cause)
  for (const entry of Tree.toArray(draft.state.entries)) cancel(draft, entry, { _tag: 'Cancelled', cause })
}
