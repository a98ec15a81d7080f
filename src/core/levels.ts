// The default line: a queue for each priority. Many jobs share few priorities, so this searches and copies far less
// than one tree of all the jobs would.
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import type { Discipline } from './discipline'
import { byOrder, type Job } from './job'

type Jobs<P> = Sorted.Sorted<Job<P>>
type Lower<P> = Tree.Tree<{ readonly priority: number; readonly jobs: Jobs<P> }>

interface Layers<P> {
  /** The jobs of the highest priority. */
  readonly top: Jobs<P>
  readonly lower: Lower<P>
  /** Lower jobs that have just come. They are filed together, which copies a level's path once and not for each. */
  readonly unfiled: Sorted.Tail<Job<P>> | undefined
}

type Levels<P> = Jobs<P> | Layers<P>

// So many are filed in a few milliseconds.
export const MOST_UNFILED = 8192

const hasPriority = (priority: number, level: { readonly priority: number }): number => level.priority - priority

const jobsAt = <P>(lower: Lower<P>, priority: number): Jobs<P> =>
  Tree.find(lower, priority, hasPriority)?.jobs ?? Sorted.empty

const withLevel = <P>(lower: Lower<P>, priority: number, jobs: Jobs<P>): Lower<P> =>
  Tree.set(lower, priority, Sorted.isEmpty(jobs) ? undefined : { priority, jobs }, hasPriority)

function filed<P>(lower: Lower<P>, unfiled: Layers<P>['unfiled']): Lower<P> {
  if (unfiled === undefined) return lower
  const changed = new Map<number, Jobs<P>>()
  for (const job of Sorted.tailItems(unfiled)) {
    const { priority } = job.terms
    changed.set(priority, Sorted.add<Job<P>>(changed.get(priority) ?? jobsAt(lower, priority), job, byOrder))
  }
  for (const [priority, jobs] of changed) lower = withLevel(lower, priority, jobs)
  return lower
}

function levels<P>(top: Jobs<P>, lower: Lower<P>, unfiled?: Layers<P>['unfiled']): Levels<P> {
  if (unfiled === undefined && Tree.isEmpty(lower)) return top
  if (!Sorted.isEmpty(top)) return { top, lower, unfiled }
  const all = filed(lower, unfiled)
  const { priority, jobs } = all.items[0]
  return levels(jobs, withLevel(all, priority, Sorted.empty))
}

const first = <P>(line: Levels<P>): Job<P> | undefined => Sorted.first('top' in line ? line.top : line)

function add<P>(line: Levels<P>, job: Job<P>): Levels<P> {
  const { priority } = job.terms
  const highest = first(line)?.terms.priority ?? priority
  if (!('top' in line) && priority === highest) return Sorted.add<Job<P>>(line, job, byOrder)
  const { top, lower, unfiled } = 'top' in line ? line : { top: line, lower: Tree.empty, unfiled: undefined }
  if (priority === highest) return levels(Sorted.add<Job<P>>(top, job, byOrder), lower, unfiled)
  if (priority > highest) return levels(Sorted.append(Sorted.empty, job), withLevel(lower, highest, top), unfiled)
  const later = Sorted.linked(unfiled, job)
  return later.length < MOST_UNFILED ? levels(top, lower, later) : levels(top, filed(lower, later))
}

function remove<P>(line: Levels<P>, job: Job<P>): Levels<P> {
  if (!('top' in line)) return Sorted.remove<Job<P>>(line, job, byOrder)
  const { top, unfiled } = line
  const { priority } = job.terms
  if (priority === Sorted.first(top)?.terms.priority)
    return levels(Sorted.remove<Job<P>>(top, job, byOrder), line.lower, unfiled)
  const lower = filed(line.lower, unfiled)
  return levels(top, withLevel(lower, priority, Sorted.remove<Job<P>>(jobsAt(lower, priority), job, byOrder)))
}

export const discipline = <P>(): Discipline<Levels<P>, Job<P>> => ({ empty: Sorted.empty, first, add, remove })
