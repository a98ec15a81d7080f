import type * as Sorted from './collections/sorted'
import type * as Tree from './collections/tree'
import type { SafeDiscipline } from './guard'
import type { Job, Key } from './job'
import type { Kind, Limit } from './limits/limit'
import type { GroupChanges } from './protocol'

/** The part of the state that seldom changes. It is kept apart so that an ordinary step does not copy it. */
export interface Controls<P> {
  readonly discipline: SafeDiscipline<P>
  /** The kinds of limit that it can have, in the order in which a job passes them. */
  readonly kinds: ReadonlyArray<Kind>
  readonly concurrency: number
  readonly capacity: number
  readonly perGroup: Required<GroupChanges>
  /** Whether any job has brought `groupLimits`. Until then no group need be looked up to learn its limits. */
  readonly hasOwnLimits: boolean
  readonly timeout: number
  readonly queueTimeout: number
  readonly grace: number
  readonly maxHold: number
  readonly observed: boolean
  readonly confirmsCalls: boolean
  readonly paused: boolean
  /** Whether a job that was let past a pause may still be waiting. */
  readonly pierced: boolean
  readonly closed: boolean
  readonly heldUntil: number
  /** Jobs that wait to be accepted, oldest first. */
  readonly offers: Sorted.Sorted<Job<P>>
  /** The same by key, with those that a limit keeps back. */
  readonly allOffers: Tree.Tree<Job<P>>
  /** Waiting jobs that hold a pass. They go before the line. */
  readonly express: Sorted.Sorted<Job<P>>
  /** Flushed jobs that still wait or hold a slot. No other job starts until there are none. */
  readonly flushing: number
  /** Tasks that were given up on and have not ended. */
  readonly abandoned: number
  /** Whether nothing here but concurrency and capacity has a say in who waits and who starts. */
  readonly plain: boolean
}

/** A place for each kind of limit, empty until that is used. */
export type Limits<P> = ReadonlyArray<Limit<P> | undefined>

/** A key in use: the job whose turn it is, and those behind it. */
export interface KeyRecord<P> {
  readonly key: Key
  readonly holder: number
  readonly followers: Sorted.Sorted<Job<P>>
}

/** The last three have had their answer. `cancelled` and `overdue` still hold their slot and key. */
export type Phase = 'offered' | 'waiting' | 'running' | 'cancelled' | 'overdue' | 'abandoned'

/** A tracked job. Its phase ends at `deadline`, which was set `allowed` milliseconds ahead. */
export interface Entry<P> {
  /** The job's, here too so that a search need not visit each job on its way. */
  readonly id: number
  readonly job: Job<P>
  readonly phase: Phase
  readonly deadline: number
  readonly allowed: number
}

/** The whole of a scheduler, as an immutable value. Its fields other than the counts and `nextId` are internal. */
export interface State<P> {
  /** Jobs that were accepted and have not started. */
  readonly waiting: number
  /** Jobs that hold a slot. */
  readonly running: number
  /** The id that the next job will take. */
  readonly nextId: number
  /** @internal The time of the last step. */
  readonly now: number
  /** @internal Used only during a step: see `Draft`. */
  readonly commands: unknown
  /** @internal A `Continue` awaits its `Advance`. */
  readonly continuing: boolean
  /** @internal The waiting jobs whose key is free, in the discipline's hands. */
  readonly line: unknown
  /** @internal */
  readonly keys: Tree.Tree<KeyRecord<P>>
  /** @internal Entries by id. In two parts, since a job then mostly joins the end of each and leaves from its front. */
  readonly unstarted: Sorted.Sorted<Entry<P>>
  /** @internal */
  readonly started: Sorted.Sorted<Entry<P>>
  /** @internal The entries with a deadline, earliest first. */
  readonly deadlines: Sorted.Sorted<Entry<P>>
  /** @internal The time of the last `Wake`. */
  readonly wakeAt: number
  /** @internal Absent until one is used. */
  readonly limits: Limits<P> | undefined
  /** @internal */
  readonly controls: Controls<P>
}
