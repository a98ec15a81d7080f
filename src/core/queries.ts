// Questions about a state. Some try moves on a draft, which they then throw away.
import { firstReady, keyRecord, passKey } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { hasSlot } from './dispatch'
import { open, type Draft } from './draft'
import { defaultTerms, slotsOf, type Job } from './job'
import { isPaced, keeping, lift, move, obstacle, prepare, slotsInUse } from './limits/chain'
import type { Cause } from './limits/limit'
import type { State } from './state'
import { startedEntry } from './tracking'

/** Takes every job out of the line, skipping ahead in time whenever that is empty. */
function drain<P>(draft: Draft<P>, passKeys: boolean): Array<Job<P>> {
  const jobs: Array<Job<P>> = []
  for (;;) {
    for (let job = firstReady(draft); job !== undefined; job = firstReady(draft)) {
      jobs.push(job)
      move(draft, 'chosen', job)
      if (passKeys) passKey(draft, job)
    }
    draft.now = keeping(draft)?.until ?? Infinity
    if (draft.now === Infinity) return jobs
    prepare(draft, { _tag: 'Tick', now: draft.now })
  }
}

/** The waiting jobs, in the order they would start if each ended before the next began, and no group were blocked. */
export function waitingJobs<P>(state: State<P>): ReadonlyArray<Job<P>> {
  const draft = open(state, state.now)
  prepare(draft, { _tag: 'Tick', now: state.now })
  lift(draft)
  const holders = drain(open(draft, draft.now), false)
  if (holders.length === state.waiting) return holders
  const waitingHolders = new Set(holders.map((job) => job.id))
  for (const { holder, followers } of Tree.toArray(state.keys)) {
    const follower = Sorted.first(followers)
    if (follower !== undefined && !waitingHolders.has(holder)) passKey(draft, follower)
  }
  return drain(draft, true)
}

/** The jobs that `StartRound` lets past a pause: as many as fit the free slots, and at least one if any waits. */
export function nextRound<P>(state: State<P>, now: number = state.now): ReadonlyArray<Job<P>> {
  const { paused, closed, concurrency } = state.controls
  if (!paused || closed) return []
  const draft = open(state, now)
  prepare(draft, { _tag: 'Tick', now })
  let free = Sorted.toArray(draft.controls.express).reduce(
    (n, job) => n - slotsOf(job),
    concurrency - slotsInUse(state)
  )
  const round: Array<Job<P>> = []
  for (let job = firstReady(draft); job !== undefined; job = firstReady(draft)) {
    if (job.pass === 'none') {
      if ((free -= slotsOf(job)) < 0 && round.length > 0) break
      round.push(job)
    }
    move(draft, 'chosen', job)
    move(draft, 'started', job)
  }
  return round.length > 0
    ? round
    : waitingJobs(open(state, now))
        .filter((job) => job.pass === 'none')
        .slice(0, 1)
}

/** Whether no job waits, runs or is on offer. Abandoned tasks do not count. */
export const isIdle = (state: State<unknown>): boolean =>
  state.waiting === 0 && state.running === 0 && Tree.isEmpty(state.controls.allOffers)

/** Whether a slot is free that no waiting job could take. */
export const hasVacancy = <P>(state: State<P>): boolean => hasSlot(state, 'none') && firstReady(state) === undefined

/** Whether it matters when exactly a started job's task is called. */
export const wantsCalled = <P>(state: State<P>, job: Job<P>): boolean =>
  !Sorted.isEmpty(state.deadlines) || isPaced(state, job)

/** Whether a started job has had its `Fail`, so that its task's result will reach nobody. */
export const isAnswered = <P>(state: State<P>, job: Job<P>): boolean =>
  (startedEntry(state, job.id)?.phase ?? 'running') !== 'running'

const NEWCOMER: Job<never> = { id: 0, order: 0, pass: 'none', terms: defaultTerms, payload: undefined as never }

/** Whether a job with the default terms that arrived at `now` would be refused for lack of room. */
export function isFull<P>(state: State<P>, now: number): boolean {
  if (state.waiting < state.controls.capacity) return false
  const next = firstReady(state)
  // A job whose time has come keeps its place until the `Tick`, which may be late.
  if (next !== undefined && !state.continuing) return true
  return !hasSlot(state, 'none') || obstacle(open(state, now), next ?? NEWCOMER, true) !== undefined
}

/** What keeps the next job from starting, as of the last step. */
export function limitedBy<P>(state: State<P>): Cause | undefined {
  if (state.waiting === 0 && Tree.isEmpty(state.controls.allOffers)) return undefined
  const { paused, closed, offers } = state.controls
  const ready = firstReady(state)
  const job = ready ?? (state.waiting === 0 ? Sorted.first(offers) : undefined)
  if (job?.pass === 'limits') return undefined
  if (paused && !closed && job?.pass !== 'pause') return 'pause'
  if (job === undefined) return keeping(state)?.by ?? 'key'
  if (job !== ready && keyRecord(state, job.terms.key) !== undefined) return 'key'
  if (!hasSlot(state, job.pass)) return 'concurrency'
  return obstacle(state, job, job === ready)?.by
}
