// Tracked jobs: those that can be found by id, and that may have a deadline.
import { hasId } from './collections/orders'
import * as Sorted from './collections/sorted'
import type { Draft } from './draft'
import { byId, type Job } from './job'
import type { Entry, Phase, State } from './state'

const byDeadline = (a: Entry<unknown>, b: Entry<unknown>): number => a.deadline - b.deadline || a.id - b.id

export const startedEntry = <P>(state: State<P>, id: number): Entry<P> | undefined =>
  Sorted.find(state.started, id, hasId)

export const unstartedEntry = <P>(state: State<P>, id: number): Entry<P> | undefined =>
  Sorted.find(state.unstarted, id, hasId)

export const entryOf = <P>(state: State<P>, id: number): Entry<P> | undefined =>
  startedEntry(state, id) ?? unstartedEntry(state, id)

export const entryFor = <P>(job: Job<P>, phase: Phase, from: number, allowed: number): Entry<P> => ({
  id: job.id,
  job,
  phase,
  deadline: from + allowed,
  allowed
})

const hasStarted = ({ phase }: Entry<unknown>): boolean => phase !== 'waiting' && phase !== 'offered'

/** Replaces a job's entry. Either side may be absent. */
export function retrack<P>(draft: Draft<P>, old: Entry<P> | undefined, entry: Entry<P> | undefined): void {
  if (old !== undefined) {
    if (hasStarted(old)) draft.started = Sorted.remove<Entry<P>>(draft.started, old, byId)
    else draft.unstarted = Sorted.remove<Entry<P>>(draft.unstarted, old, byId)
    if (old.deadline < Infinity) draft.deadlines = Sorted.remove<Entry<P>>(draft.deadlines, old, byDeadline)
  }
  if (entry !== undefined) {
    if (hasStarted(entry)) draft.started = Sorted.add<Entry<P>>(draft.started, entry, byId)
    else draft.unstarted = Sorted.add<Entry<P>>(draft.unstarted, entry, byId)
    if (entry.deadline < Infinity) draft.deadlines = Sorted.add<Entry<P>>(draft.deadlines, entry, byDeadline)
  }
}
