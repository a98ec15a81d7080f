// Tracked jobs: those that can be found by id, and that may have a deadline.
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import type { Draft } from './draft'
import type { Job } from './job'
import type { Entry, Phase, State } from './state'

const hasId = (id: number, entry: Entry<unknown>): number => id - entry.job.id

const byDeadline = (a: Entry<unknown>, b: Entry<unknown>): number => a.deadline - b.deadline || a.job.id - b.job.id

export const entryOf = <P>({ entries }: State<P>, id: number): Entry<P> | undefined =>
  Tree.isEmpty(entries) ? undefined : Tree.find(entries, id, hasId)

export const entryFor = <P>(job: Job<P>, phase: Phase, from: number, allowed: number): Entry<P> => ({
  job,
  phase,
  deadline: from + allowed,
  allowed
})

/** Replaces a job's entry. Either side may be absent. */
export function retrack<P>(draft: Draft<P>, old: Entry<P> | undefined, entry: Entry<P> | undefined): void {
  const id = (entry ?? old)?.job.id
  if (id === undefined) return
  draft.entries = Tree.set(draft.entries, id, entry, hasId)
  if (old !== undefined && old.deadline < Infinity)
    draft.deadlines = Sorted.remove<Entry<P>>(draft.deadlines, old, byDeadline)
  if (entry !== undefined && entry.deadline < Infinity)
    draft.deadlines = Sorted.add<Entry<P>>(draft.deadlines, entry, byDeadline)
}
