import type { SafeDiscipline } from '../guard'
import type { Job } from '../job'
import type { GroupChanges, Input, Reason } from '../protocol'

/**
 * What happens to a job. `offered` and `ready` put it where the scheduler can take it, among the offers or in the
 * line; `unoffered`, `unready` and `chosen` (to start) take it out. A limit keeps a job back by not passing these on.
 * The rest are news: it was `accepted`, or `dropped` while it waited; it `started`, its task was `called`, its slot
 * was `freed`, and its task has `ended`.
 */
export type Move =
  | 'offered'
  | 'unoffered'
  | 'ready'
  | 'unready'
  | 'chosen'
  | 'accepted'
  | 'dropped'
  | 'started'
  | 'called'
  | 'freed'
  | 'ended'

/** Hands a move to the next limit, or from the last to the scheduler. */
export type Next<P> = (move: Move, job: Job<P>) => void

/** What a limit may know of the scheduler. */
export interface Outlook<P> {
  readonly now: number
  readonly running: number
  readonly controls: {
    readonly concurrency: number
    readonly maxHold: number
    readonly discipline: SafeDiscipline<P>
    readonly capacity: number
    readonly perGroup: Required<GroupChanges>
    readonly hasOwnLimits: boolean
    readonly confirmsCalls: boolean
  }
}

export type Cause = 'concurrency' | 'rate' | 'spacing' | 'hold' | 'pause' | 'key' | 'group' | 'delay'

/** `until` is `Infinity` if more than time must pass. */
export interface Obstacle {
  readonly by: Cause
  readonly until: number
}

/** One kind of limit, with what it remembers. Immutable: a method that returns a limit gives its successor. */
export interface Limit<P> {
  /** Sees each input before it is applied, and so the passing of time. */
  prepare?(input: Input<P>, outlook: Outlook<P>, next: Next<P>): Limit<P>
  follow(move: Move, job: Job<P>, outlook: Outlook<P>, next: Next<P>): Limit<P>
  /** What keeps a job from starting now: one that arrives, or if `accepted`, the first in line. */
  obstacle(job: Job<P>, outlook: Outlook<P>, accepted: boolean): Obstacle | undefined
  /** Why it could never start. */
  refusal(job: Job<P>, outlook: Outlook<P>, accepted: boolean): Reason | undefined
  /** Whether it counts the time at which the job's task is called. */
  paces?(job: Job<P>, outlook: Outlook<P>): boolean
  /** Why there is no room for it to wait. */
  fullness?(job: Job<P>, outlook: Outlook<P>): Reason | undefined
  /** The slots that running jobs hold beyond one each. */
  readonly extraSlots?: number
  /** If it keeps jobs back: why, and when to look again. */
  readonly keeping?: Obstacle | undefined
  /** For listing the waiting jobs: passes on those that it keeps, and leaves a limit only if time alone frees them. */
  lift?(outlook: Outlook<P>, next: Next<P>): Limit<P> | undefined
}

/** A scheduler has a limit of this kind from the first input that wants one. */
export interface Kind {
  isWantedBy(input: Input<unknown>): boolean
  make<P>(): Limit<P>
}
