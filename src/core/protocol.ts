import type { Discipline } from './discipline'
import type { GroupChanges, Job, Key, Terms } from './job'
import type { Rate } from './limits/meter'

export type { GroupChanges }

/** The settings that can change while jobs run. Times are in milliseconds. The core trusts these values. */
export interface Changes {
  readonly concurrency?: number
  readonly rates?: ReadonlyArray<Rate>
  readonly spacing?: number
  /** The most jobs that may wait. */
  readonly capacity?: number
  readonly perGroup?: GroupChanges
  readonly timeout?: number
  readonly queueTimeout?: number
  /** How long a job keeps its slot and key after its timeout or a `Linger`. */
  readonly grace?: number
  /** The longest that a hold lasts. Holds in force end at most so long after this is set. */
  readonly maxHold?: number
  /** Whether someone listens: every job then gets an `Admit`, `Notice`s are given, and starts wait for `Advance`. */
  readonly observed?: boolean
}

/** What `initial` takes. By default nothing is limited. */
export interface Config extends Changes {
  readonly paused?: boolean
  /** Whether you send `Called`. A start then counts against rates and spacing at once, and ages only from that. */
  readonly confirmsCalls?: boolean
  readonly discipline?: Discipline
}

/**
 * Something that happened, at the time `now`, which never goes back. `P` is a job's payload and `R` its result.
 * An input that names a job which is untracked, unknown or past the point changes nothing.
 */
export type Input<P, R = unknown> = { readonly now: number } & (
  | /** A job arrives and takes the id `state.nextId`. An offer waits for room instead of being refused. */
    { readonly _tag: 'Submit' | 'Offer'; readonly terms: Terms; readonly payload: P }
    /** A task has really ended. Send exactly one for each `Start`, with the job of that command. `cost` corrects its use of the rates. */
  | { readonly _tag: 'End'; readonly job: Job<P>; readonly result: R; readonly cost?: number | undefined }
  /** A started task is being called. Its timeout counts from now. */
  | { readonly _tag: 'Called'; readonly job: Job<P> }
  /** A task has its result, but work that it gave up on goes on. The job is settled, and holds on until `End`. */
  | { readonly _tag: 'Linger'; readonly job: Job<P>; readonly result: R }
  /** The answer to `Continue`. */
  | { readonly _tag: 'Advance' }
  /** The answer to `Wake`. An early or extra one does no harm. With `dueBy`, later deadlines are left for the next. */
  | {
      readonly _tag: 'Tick'
      readonly dueBy?: number
      /** @deprecated The most deadlines to handle. It still works, but the library has no use for it. */
      readonly most?: number
    }
  | { readonly _tag: 'Cancel'; readonly id: number; readonly cause: unknown }
  /** `Clear` cancels the waiting jobs. `Abort` also closes, and cancels the tracked jobs that run. */
  | {
      readonly _tag: 'Clear' | 'Abort'
      readonly cause: unknown
      /** @deprecated It may stop after so many waiting jobs. It still works, but the library has no use for it. */
      readonly most?: number
    }
  | { readonly _tag: 'SetPriority'; readonly id: number; readonly priority: number }
  /** Puts the waiting jobs with these ids at the front of their equals, in this order. */
  | { readonly _tag: 'Rearrange'; readonly ids: ReadonlyArray<number> }
  /** Makes every waiting job a tracked one. */
  | {
      readonly _tag: 'Track'
      /** @deprecated Running jobs to track as well. It still works, but submit such jobs as `tracked` instead. */
      readonly started?: ReadonlyArray<Job<P>>
    }
  /** `Flush` lets every waiting job past all limits but its key. `StartRound` lets `nextRound` past a pause. */
  | { readonly _tag: 'Flush' | 'StartRound' }
  | { readonly _tag: 'Pause' | 'Resume' | 'Close' }
  | { readonly _tag: 'Hold'; readonly duration: number }
  | { readonly _tag: 'HoldGroup'; readonly group: Key; readonly duration: number }
  | { readonly _tag: 'Configure'; readonly changes: Changes }
)

/** Why a job gets an answer that is not its task's result. */
export type Reason =
  | { readonly _tag: 'Cancelled'; readonly cause: unknown }
  | { readonly _tag: 'Timeout' | 'QueueTimeout'; readonly ms: number }
  /** `group` is given if it is the job's group that is full. */
  | { readonly _tag: 'Full' | 'Closed'; readonly group?: Key }
  /** Its `cost` is above a rate's limit, or with `of`, its `slots` are above a concurrency. */
  | { readonly _tag: 'TooCostly'; readonly limit: number; readonly of?: 'slots' }
  | { readonly _tag: 'BrokenDiscipline'; readonly cause: unknown }

/** A change in the scheduler as a whole. */
export type Notice = 'Paused' | 'Resumed' | 'Saturated' | 'Empty' | 'Idle' | 'Closed'

/** The counts just after the change that a command reports. */
export interface Counts {
  readonly waiting: number
  readonly running: number
}

/**
 * Something to do. Run a step's commands in order: first what the input itself caused, then at most one `Start`
 * with the admissions and notices around it, then `Wake`, and `Continue` last. Only a `Submit` to a full scheduler
 * begins with a `Start` of its own, of a job that was about to leave the line.
 * Each job gets exactly one of `Settle`, `Fail` and `Refuse`.
 */
export type Command<P, R = unknown> =
  /** The job was accepted. Given for an offer, and for every job while observed. */
  | (Counts & { readonly _tag: 'Admit'; readonly job: Job<P> })
  /** Call the task, and send `End` when it ends. Only a tracked job can get `Fail` while it runs. */
  | (Counts & { readonly _tag: 'Start'; readonly job: Job<P>; readonly tracked: boolean })
  /** Answer the caller with the task's result. */
  | (Counts & { readonly _tag: 'Settle'; readonly job: Job<P>; readonly result: R })
  /** Answer the caller with an error, and ask the task to stop if it runs. `Refuse` is for a job never accepted. */
  | (Counts & { readonly _tag: 'Fail' | 'Refuse'; readonly job: Job<P>; readonly reason: Reason })
  | (Counts & { readonly _tag: 'Notice'; readonly notice: Notice })
  /** Send `Tick` at this time, in place of any earlier request. `Infinity` means that none is needed. */
  | { readonly _tag: 'Wake'; readonly at: number }
  /** Another job can start. Send `Advance` once user code has had its say; the line does not move until then. */
  | { readonly _tag: 'Continue' }
