// Questions about a state. Some try moves on a draft, which they then throw away.
import { firstReady, keyRecord, passKey, removeReady } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { hasSlot, pacedUntil } from './dispatch'
import { open } from './draft'
import type { Job, Key } from './job'
import type { State } from './state'

function readyJobs<P>(state: State<P>, most: number): Array<Job<P>> {
  const draft = open(state, 0)
  const jobs: Array<Job<P>> = []
  for (let job = firstReady(state); job !== undefined && jobs.length < most; job = firstReady(draft)) {
    jobs.push(job)
    removeReady(draft, job, true)
  }
  return jobs
}

/** The waiting jobs, in the order they would start if each job ended before the next began. */
export function waitingJobs<P>(state: State<P>): ReadonlyArray<Job<P>> {
  const ready = readyJobs(state, Infinity)
  if (ready.length === state.waiting) return ready
  const draft = open(state, 0)
  const readyIds = new Set(ready.map((job) => job.id))
  for (const { holder, followers } of Tree.toArray(state.keys)) {
    const follower = Sorted.first(followers)
    if (follower !== undefined && !readyIds.has(holder)) passKey(draft, follower)
  }
  const jobs: Array<Job<P>> = []
  for (let job = firstReady(draft); job !== undefined; job = firstReady(draft)) {
    jobs.push(job)
    removeReady(draft, job, true)
    passKey(draft, job)
  }
  return jobs
}

/** The jobs that `StartRound` lets past a pause: as many as there are free slots, and at least one if any waits. */
export function nextRound<P>(state: State<P>): ReadonlyArray<Job<P>> {
  const { paused, closed, concurrency, express } = state.controls
  if (!paused || closed) return []
  const promised = Sorted.toArray(express).length
  const round = readyJobs(state, promised + Math.max(1, concurrency - state.running - promised)).slice(promised)
  return round.length > 0
    ? round
    : waitingJobs(state)
        .filter((job) => job.pass === 'none')
        .slice(0, 1)
}

/** Whether no job waits, runs or is on offer. Abandoned tasks do not count. */
export const isIdle = ({ waiting, running, controls }: State<unknown>): boolean =>
  waiting === 0 && running === 0 && Sorted.isEmpty(controls.offers)

/** Whether a slot is free that no waiting job could take. */
export const hasVacancy = (state: State<unknown>): boolean => hasSlot(state, 'none') && firstReady(state) === undefined

/** Whether a job of cost 1 that arrived at `now`, with this key if any, would be refused for lack of room. */
export function isFull(state: State<unknown>, now: number, key?: Key): boolean {
  if (state.waiting < state.controls.capacity) return false
  const next = firstReady(state)
  // A job whose time has come keeps its place until the `Tick`, which may be late.
  if (next !== undefined && !state.continuing) return true
  if (next === undefined && keyRecord(state, key) !== undefined) return true
  return !hasSlot(state, 'none') || pacedUntil(open(state, now), next?.terms.cost ?? 1) > now
}
