// The step for a job that arrives or ends while only the concurrency matters: no deadline, rate, group or listener.
// The general step would spend most of its time ruling those out. A law holds the two equal.
import { claimKey, keyRecord } from './backlog'
import * as Sorted from './collections/sorted'
import { NO_COMMANDS, type Draft } from './draft'
import { newJob, type Job, type Terms } from './job'
import type { Command, Input } from './protocol'
import type { Entry, State } from './state'
import { entryFor, retrack, startedEntry, unstartedEntry } from './tracking'

type Commands<P, R = never> = ReadonlyArray<Command<P, R>>

const isPlain = (state: State<unknown>): boolean =>
  state.controls.plain && !state.continuing && state.limits === undefined

const waitsPlainly = (terms: Terms): boolean =>
  terms.replace !== true && (terms.queueTimeout ?? terms.group ?? terms.delay ?? terms.slots) === undefined

const runsPlainly = (terms: Terms, { controls }: State<unknown>): boolean =>
  (terms.timeout ?? controls.timeout) === Infinity

/** Whether a job with these terms would only join the line if it were submitted now. Its `now` is then of no account. */
export const onlyWaits = (state: State<unknown>, terms: Terms): boolean =>
  isPlain(state) &&
  waitsPlainly(terms) &&
  state.running >= state.controls.concurrency &&
  state.waiting < state.controls.capacity &&
  // The general step would drop a job that has waited too long.
  (Sorted.isEmpty(state.unstarted) || Sorted.isEmpty(state.deadlines))

function start<P>(draft: Draft<P>, job: Job<P>, entry: Entry<P> | undefined): Command<P, never> {
  const tracked = entry !== undefined || job.terms.tracked
  if (tracked) retrack(draft, entry, entryFor(job, 'running', draft.now, Infinity))
  return { _tag: 'Start', job, tracked, waiting: draft.waiting, running: ++draft.running }
}

function submit<P>(draft: Draft<P>, terms: Terms, payload: P): Commands<P> | undefined {
  const { running, waiting, controls } = draft
  if (onlyWaits(draft, terms)) {
    const job = newJob(draft.nextId++, terms, payload)
    if (claimKey(draft, job, keyRecord(draft, terms.key))) draft.line = controls.discipline.add(draft.line, job)
    if (terms.tracked) retrack(draft, undefined, entryFor(job, 'waiting', draft.now, Infinity))
    draft.waiting++
    return NO_COMMANDS
  }
  if (running >= controls.concurrency || waiting > 0 || terms.key !== undefined) return undefined
  if (!waitsPlainly(terms) || !runsPlainly(terms, draft)) return undefined
  return [start(draft, newJob(draft.nextId++, terms, payload), undefined)]
}

function end<P, R>(draft: Draft<P, R>, job: Job<P>, result: R): Commands<P, R> | undefined {
  const { running, waiting, controls } = draft
  if (job.terms.key !== undefined || !Sorted.isEmpty(draft.deadlines)) return undefined
  const entry = startedEntry(draft, job.id)
  const next = waiting === 0 ? undefined : controls.discipline.first(draft.line)
  if (entry !== undefined && entry.phase !== 'running') return undefined
  if (next !== undefined && (running !== controls.concurrency || !runsPlainly(next.terms, draft))) return undefined
  retrack(draft, entry, undefined)
  const settle = { _tag: 'Settle', job, result, waiting, running: --draft.running } as const
  if (next === undefined) return [settle]
  draft.line = controls.discipline.remove(draft.line, next, true)
  draft.waiting--
  return [settle, start(draft, next, unstartedEntry(draft, next.id))]
}

/** Takes the step and gives its commands, or if this is no such case, changes nothing. */
export function shortcut<P, R>(draft: Draft<P, R>, input: Input<P, R>): Commands<P, R> | undefined {
  if (!isPlain(draft)) return undefined
  if (input._tag === 'Submit') return submit(draft, input.terms, input.payload)
  return input._tag === 'End' && input.cost === undefined ? end(draft, input.job, input.result) : undefined
}
