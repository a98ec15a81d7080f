// A plain job arriving at or leaving a plain scheduler. The general step spends most of its time on such a job in
// ruling out features, and on the records that it makes. A law holds the two equal.
//
// `enter` and `leave` assign to a draft only once no more calls follow, so a stack overflow cannot leave it half changed.
import { claimKey, keyRecord } from './backlog'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { open, type Draft } from './draft'
import { defaultTerms, newJob, type Job, type Terms } from './job'
import type { Command, Input } from './protocol'
import type { State } from './state'

/** Whether such a job needs no entry and no limit while it waits, and leaves the others alone. */
const waitsPlainly = (terms: Terms): boolean =>
  terms === defaultTerms ||
  (!terms.tracked && terms.replace !== true && (terms.queueTimeout ?? terms.group ?? terms.delay) === undefined)

const runsPlainly = (terms: Terms, { controls }: State<unknown>): boolean =>
  terms.key === undefined && (terms.timeout ?? controls.timeout) === Infinity

const isPlain = (state: State<unknown>): boolean =>
  state.controls.plain && !state.continuing && state.limits === undefined

/** Whether a `Submit` with these terms would only start its job, or only have it wait. */
export function entersPlainly(state: State<unknown>, terms: Terms): boolean {
  const { running, waiting, controls } = state
  if (!isPlain(state) || !waitsPlainly(terms)) return false
  if (running < controls.concurrency) return waiting === 0 && runsPlainly(terms, state)
  // Any step drops a job that has waited too long.
  return waiting < controls.capacity && (Sorted.isEmpty(state.unstarted) || Sorted.isEmpty(state.deadlines))
}

function lineAfterClaim<P>(draft: Draft<P>, job: Job<P>): unknown {
  const record = keyRecord(draft, job.terms.key)
  const line = record === undefined ? draft.controls.discipline.add(draft.line, job) : draft.line
  claimKey(draft, job, record)
  return line
}

/** Gives the job, if it starts. */
export function enter<P>(draft: Draft<P>, now: number, terms: Terms, payload: P): Job<P> | undefined {
  const job = newJob(draft.nextId, terms, payload)
  const starts = draft.running < draft.controls.concurrency
  if (starts) draft.running++
  else {
    draft.line = terms.key === undefined ? draft.controls.discipline.add(draft.line, job) : lineAfterClaim(draft, job)
    draft.waiting++
  }
  draft.nextId++
  draft.now = now
  return starts ? job : undefined
}

/** Whether an `End` would only settle its job, and hand its slot to the next if one waits. */
export function leavesPlainly(state: State<unknown>): boolean {
  if (!isPlain(state) || !Sorted.isEmpty(state.started) || !Sorted.isEmpty(state.unstarted)) return false
  if (!Tree.isEmpty(state.keys)) return false
  if (state.waiting === 0) return true
  const heir = state.controls.discipline.first(state.line)
  return state.running === state.controls.concurrency && heir !== undefined && runsPlainly(heir.terms, state)
}

/** Gives the job that starts, if any. */
export function leave<P>(draft: Draft<P>, now: number): Job<P> | undefined {
  const { discipline } = draft.controls
  const heir = draft.waiting === 0 ? undefined : discipline.first(draft.line)
  if (heir === undefined) draft.running--
  else {
    draft.line = discipline.remove(draft.line, heir, true)
    draft.waiting--
  }
  draft.now = now
  return heir
}

const startOf = <P>(job: Job<P> | undefined, { waiting, running }: State<P>): Array<Command<P, never>> =>
  job === undefined ? [] : [{ _tag: 'Start', job, tracked: false, waiting, running }]

/** What `step` gives, if this is such a case. */
export function shortcut<P, R>(
  state: State<P>,
  input: Input<P, R>
): readonly [State<P>, ReadonlyArray<Command<P, R>>] | undefined {
  if (input._tag === 'Submit' && entersPlainly(state, input.terms)) {
    const next = open(state, input.now)
    return [next, startOf(enter(next, input.now, input.terms, input.payload), next)]
  }
  if (input._tag !== 'End' || !leavesPlainly(state)) return undefined
  const { now, job, result } = input
  const next = open(state, now)
  const settle = { _tag: 'Settle', job, result, waiting: state.waiting, running: state.running - 1 } as const
  return [next, [settle, ...startOf(leave(next, now), next)]]
}
