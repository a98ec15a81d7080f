import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import { safeDiscipline, type SafeDiscipline } from './guard'
import type { Job, Key } from './job'
import { repace, type Pace } from './pace'
import type { Changes, Config } from './protocol'

/** The part of the state that seldom changes. It is kept apart so that an ordinary step does not copy it. */
export interface Controls<P> {
  readonly discipline: SafeDiscipline<P>
  readonly concurrency: number
  readonly capacity: number
  readonly timeout: number
  readonly queueTimeout: number
  readonly grace: number
  readonly observed: boolean
  readonly paused: boolean
  readonly closed: boolean
  readonly heldUntil: number
  /** Jobs that wait to be accepted, oldest first. */
  readonly offers: Sorted.Sorted<Job<P>>
  /** Waiting jobs that hold a pass. They go before the line. */
  readonly express: Sorted.Sorted<Job<P>>
  /** Flushed jobs that still wait or hold a slot. No other job starts until there are none. */
  readonly flushing: number
  /** Tasks that were given up on and have not ended. */
  readonly abandoned: number
  /** The time of the last `Wake`. */
  readonly wakeAt: number
}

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
  /** @internal */
  readonly entries: Tree.Tree<Entry<P>>
  /** @internal The entries with a deadline, earliest first. */
  readonly deadlines: Sorted.Sorted<Entry<P>>
  /** @internal Absent until there is a rate or a spacing. */
  readonly pace: Pace | undefined
  /** @internal */
  readonly controls: Controls<P>
}

// Written out, here and in `open`: a spread is several times slower and gives records a second shape.
export const amended = <P>(controls: Controls<P>, changes: Partial<Controls<P>>): Controls<P> => ({
  discipline: controls.discipline,
  concurrency: changes.concurrency ?? controls.concurrency,
  capacity: changes.capacity ?? controls.capacity,
  timeout: changes.timeout ?? controls.timeout,
  queueTimeout: changes.queueTimeout ?? controls.queueTimeout,
  grace: changes.grace ?? controls.grace,
  observed: changes.observed ?? controls.observed,
  paused: changes.paused ?? controls.paused,
  closed: changes.closed ?? controls.closed,
  heldUntil: changes.heldUntil ?? controls.heldUntil,
  offers: changes.offers ?? controls.offers,
  express: changes.express ?? controls.express,
  flushing: changes.flushing ?? controls.flushing,
  abandoned: changes.abandoned ?? controls.abandoned,
  wakeAt: changes.wakeAt ?? controls.wakeAt
})

export const paceAfter = (pace: Pace | undefined, { rates, spacing }: Changes): Pace | undefined =>
  rates === undefined && spacing === undefined ? pace : repace(pace, rates, spacing)

/** The state of a scheduler that has no jobs yet. */
export function initial<P>(config: Config = {}): State<P> {
  const discipline = safeDiscipline<P>(config.discipline)
  return {
    waiting: 0,
    running: 0,
    nextId: 1,
    now: 0,
    commands: undefined,
    continuing: false,
    line: discipline.empty,
    keys: Tree.empty,
    entries: Tree.empty,
    deadlines: Sorted.empty,
    pace: paceAfter(undefined, config),
    controls: {
      discipline,
      concurrency: config.concurrency ?? Infinity,
      capacity: config.capacity ?? Infinity,
      timeout: config.timeout ?? Infinity,
      queueTimeout: config.queueTimeout ?? Infinity,
      grace: config.grace ?? 0,
      observed: config.observed ?? false,
      paused: config.paused ?? false,
      closed: false,
      heldUntil: -Infinity,
      offers: Sorted.empty,
      express: Sorted.empty,
      flushing: 0,
      abandoned: 0,
      wakeAt: Infinity
    }
  }
}
