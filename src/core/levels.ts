// The default line: a queue for each priority. Many jobs share few priorities, so this searches and copies far less
// than one tree of all the jobs would.
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import type { Discipline } from './discipline'
import { byOrder, type Job } from './job'

type Jobs<P> = Sorted.Sorted<Job<P>>
type Lower<P> = Tree.Tree<{ readonly priority: number; readonly jobs: Jobs<P> }>

/** The jobs of the highest priority, and the levels below them if there are any. */
type Levels<P> = Jobs<P> | { readonly top: Jobs<P>; readonly lower: Lower<P> }

const hasPriority = (priority: number, level: { readonly priority: number }): number => level.priority - priority

const topOf = <P>(line: Levels<P>): Jobs<P> => ('top' in line ? line.top : line)

const lowerOf = <P>(line: Levels<P>): Lower<P> => ('top' in line ? line.lower : Tree.empty)

const jobsAt = <P>(lower: Lower<P>, priority: number): Jobs<P> =>
  Tree.find(lower, priority, hasPriority)?.jobs ?? Sorted.empty

const withLevel = <P>(lower: Lower<P>, priority: number, jobs: Jobs<P>): Lower<P> =>
  Tree.set(lower, priority, Sorted.isEmpty(jobs) ? undefined : { priority, jobs }, hasPriority)

function levels<P>(top: Jobs<P>, lower: Lower<P>): Levels<P> {
  if (Tree.isEmpty(lower)) return top
  if (!Sorted.isEmpty(top)) return { top, lower }
  const { priority, jobs } = lower.items[0]
  return levels(jobs, withLevel(lower, priority, Sorted.empty))
}

const first = <P>(line: Levels<P>): Job<P> | undefined => Sorted.first(topOf(line))

function add<P>(line: Levels<P>, job: Job<P>): Levels<P> {
  const top = topOf(line)
  const lower = lowerOf(line)
  const { priority } = job.terms
  const highest = Sorted.first(top)?.terms.priority ?? priority
  if (priority === highest) return levels(Sorted.add<Job<P>>(top, job, byOrder), lower)
  if (priority > highest) return levels(Sorted.append(Sorted.empty, job), withLevel(lower, highest, top))
  return levels(top, withLevel(lower, priority, Sorted.add<Job<P>>(jobsAt(lower, priority), job, byOrder)))
}

function remove<P>(line: Levels<P>, job: Job<P>): Levels<P> {
  const top = topOf(line)
  const lower = lowerOf(line)
  const { priority } = job.terms
  if (priority === Sorted.first(top)?.terms.priority) return levels(Sorted.remove<Job<P>>(top, job, byOrder), lower)
  return levels(top, withLevel(lower, priority, Sorted.remove<Job<P>>(jobsAt(lower, priority), job, byOrder)))
}

export const discipline = <P>(): Discipline<Levels<P>, Job<P>> => ({ empty: Sorted.empty, first, add, remove })
