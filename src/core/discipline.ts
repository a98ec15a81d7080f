import type { Ord } from 'fp-ts/lib/Ord.js'
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { compareOptionalKeys, type Key } from './job'

/** What a discipline sees of a job. `Data` is the type that you give the `data` option. */
export interface WaitingJob<Data = unknown> {
  /** Rises with arrival. */
  readonly id: number
  /** Break ties by this, lowest first, and `front` and `rearrange` will work. */
  readonly order: number
  readonly priority: number
  readonly key: Key | undefined
  readonly cost: number
  readonly label: string | undefined
  readonly data: Data
  /** Present if the job has one. */
  readonly group?: Key | undefined
}

/**
 * Decides who is next: an immutable collection of waiting jobs, of any type `Line`. No function may change the line
 * it is given. A job joins only once its key is free, so key order holds under any discipline. If a function throws,
 * or `first` does not give one of the line's jobs, the jobs concerned fail with `Defect`.
 */
export interface Discipline<Line = unknown, J = WaitingJob> {
  /** The line with no jobs. */
  readonly empty: Line
  /** The line with one more job. */
  add(line: Line, job: J): Line
  /** The line without a job, the same object that was added. Unless it `starts`, it is being cancelled or moved. */
  remove(line: Line, job: J, starts: boolean): Line
  /** The job to start next, or `undefined` if the line is empty. */
  first(line: Line): J | undefined
}

const priorityThenOrder = (a: WaitingJob, b: WaitingJob): number => b.priority - a.priority || a.order - b.order

const sortedBy = <J>(order: (a: J, b: J) => number): Discipline<Sorted.Sorted<J>, J> => ({
  empty: Sorted.empty,
  add: (line, job) => Sorted.add(line, job, order),
  remove: (line, job) => Sorted.remove(line, job, order),
  first: Sorted.first
})

/** The default discipline: higher priority first, and the oldest among equals. */
export const byPriority: Discipline = /* @__PURE__ */ sortedBy(priorityThenOrder)

/** Higher priority first, and the newest among equals. */
export const lifo: Discipline = /* @__PURE__ */ sortedBy<WaitingJob>(
  (a, b) => b.priority - a.priority || Math.abs(b.order) - Math.abs(a.order)
)

/** The least job under `ord` first. Ties go by priority, then arrival. */
export const byOrd = <Data = unknown>(ord: Ord<WaitingJob<Data>>): Discipline =>
  sortedBy<WaitingJob<Data>>((a, b) => ord.compare(a, b) || priorityThenOrder(a, b))

interface Group<J> {
  readonly name: Key | undefined
  /** The rotation's `served` when it began to wait. It is due once the weight of its first job has been added to that. */
  readonly since: number
  readonly due: number
  /** Breaks ties. */
  readonly turn: number
  readonly jobs: Sorted.Sorted<J>
}

interface Rotation<J> {
  readonly byName: Tree.Tree<Group<J>>
  readonly byDue: Tree.Tree<Group<J>>
  /** The weight that a group would have been served by now, had it always been waiting. */
  readonly served: number
  readonly nextTurn: number
}

const named = (name: Key | undefined, group: Group<unknown>): number => compareOptionalKeys(name, group.name)

const dueFirst = (a: Group<unknown>, b: Group<unknown>): number => a.due - b.due || a.turn - b.turn

/** Self-clocked fair queueing. It remembers nothing of a group that has no job. */
function takingTurns<Data>(
  title: string,
  groupOf: (job: WaitingJob<Data>) => Key | undefined,
  weightOf: (job: WaitingJob<Data>) => number
): Discipline {
  type J = WaitingJob<Data>
  const empty: Rotation<J> = { byName: Tree.empty, byDue: Tree.empty, served: 0, nextTurn: 0 }

  function groupFor({ byName, served, nextTurn }: Rotation<J>, job: J): Group<J> {
    const name = groupOf(job)
    if (name !== undefined && typeof name !== 'string' && !Number.isFinite(name))
      throw new TypeError(`${title}: a group must be a string or a finite number`)
    return Tree.find(byName, name, named) ?? { name, since: served, due: served, turn: nextTurn, jobs: Sorted.empty }
  }

  function changed(rotation: Rotation<J>, old: Group<J>, jobs: Sorted.Sorted<J>, hadTurn: boolean): Rotation<J> {
    const served = hadTurn ? Math.max(rotation.served, old.due) : rotation.served
    const [since, turn] = hadTurn ? [served, rotation.nextTurn] : [old.since, old.turn]
    const first = Sorted.first(jobs)
    const group = first && { name: old.name, since, due: since + weightOf(first), turn, jobs }
    const others = Sorted.isEmpty(old.jobs) ? rotation.byDue : Tree.set(rotation.byDue, old, undefined, dueFirst)
    const byDue = group ? Tree.set(others, group, group, dueFirst) : others
    if (Tree.isEmpty(byDue)) return empty
    return { byName: Tree.set(rotation.byName, old.name, group, named), byDue, served, nextTurn: rotation.nextTurn + 1 }
  }

  const discipline: Discipline<Rotation<J>, J> = {
    empty,
    first: ({ byDue }) => (Tree.isEmpty(byDue) ? undefined : Sorted.first(byDue.items[0].jobs)),
    add(rotation, job) {
      const group = groupFor(rotation, job)
      return changed(rotation, group, Sorted.add<J>(group.jobs, job, priorityThenOrder), false)
    },
    remove(rotation, job, starts) {
      const group = groupFor(rotation, job)
      return changed(rotation, group, Sorted.remove<J>(group.jobs, job, priorityThenOrder), starts)
    }
  }
  return discipline
}

/** Groups take turns, one job each, so that a busy tenant cannot starve the rest. Within a group, `byPriority`. */
export function roundRobin<Data = unknown>(groupOf: (job: WaitingJob<Data>) => Key | undefined): Discipline {
  return takingTurns('roundRobin', groupOf, () => 0)
}

/**
 * As `roundRobin`, but groups that wait get equal shares of `cost`, and not of jobs. The shares go by the cost that a
 * job is given at first; a `finalCost` corrects only the rates.
 *
 * @example
 * unsafeMakeQueue({ rate: { limit: 90_000, per: '1m' }, discipline: roundRobinByCost((job) => job.group) })
 */
export function roundRobinByCost<Data = unknown>(groupOf: (job: WaitingJob<Data>) => Key | undefined): Discipline {
  return takingTurns('roundRobinByCost', groupOf, (job) => job.cost)
}
