import type { Either } from 'fp-ts/lib/Either.js'
import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Key } from '../core/job'
import type { InvalidOptions, QueueError } from '../errors'
import type { JobOptions, QueueSettings } from '../options/queue'
import type { Duration } from '../options/settings'
import type { EventOf, QueueEvent } from './events'

/** A handle on a job in a queue. */
export interface Job<E = unknown, A = unknown> {
  /** Unique in its queue, and rising with arrival. It is 0 if the job's options were invalid. */
  readonly id: number
  readonly label: string | undefined
  readonly key: Key | undefined
  readonly data: unknown
  /** The priority that the job has now. */
  readonly priority: number
  /** Waits for the job's one outcome. It never runs the job again, and cancelling the wait leaves the job alone. */
  readonly result: TaskEither<E | QueueError, A>
  /** Answers the job with `Cancelled`. If it runs, its scope is cancelled, and it keeps its slot until it ends. */
  readonly cancel: IO<void>
  /** Moves a waiting job. It does nothing to one that has started. */
  readonly setPriority: (priority: number) => IO<void>
}

/** A task that has started, and has not really ended. */
export interface RunningJob {
  readonly id: number
  readonly label: string | undefined
  readonly key: Key | undefined
  readonly group: Key | undefined
  readonly data: unknown
  /** Milliseconds since its start. */
  readonly ran: number
  /** Whether it has lost its slot. */
  readonly abandoned: boolean
}

/** A queue's counts. Each accepted job is in exactly one of `succeeded` and `failed` once it has its outcome. */
export interface QueueStats {
  /** Accepted jobs that have not started. */
  readonly waiting: number
  /** Jobs that hold a slot. */
  readonly running: number
  /** Jobs that timed out or have leftovers, lost their slot, and have still not ended. */
  readonly abandoned: number
  readonly succeeded: number
  /** Accepted jobs whose outcome was a `Left` of any kind, including timeouts and cancellations. */
  readonly failed: number
  /** Of the failed, those that ran or waited too long. */
  readonly timedOut: number
  /** Of the failed, those that were cancelled. */
  readonly cancelled: number
  /** Jobs that were never accepted. */
  readonly refused: number
  readonly concurrency: number
  readonly paused: boolean
  /** Whether a job that arrived now would get `QueueFull`. */
  readonly full: boolean
  readonly closed: boolean
  /** What keeps the next job from starting. Absent if none waits. */
  readonly limitedBy?: 'concurrency' | 'rate' | 'spacing' | 'hold' | 'pause' | 'key' | 'group' | 'delay' | undefined
}

/** A task whose outcome a `finalCost` for `SeenE` and `SeenA` can take. See `Retriable` for why the types are named twice. */
export type Costed<SeenE, SeenA, E, A> = TaskEither<SeenE | QueueError, SeenA> & TaskEither<E, A>

/**
 * Runs tasks under shared limits. Every member works unbound, so it can go straight into a `pipe`.
 *
 * Adding, starting, cancelling and reprioritising a job take O(log n) at most. `waiting`, `rearrange`, `flush` and
 * `clear` visit every waiting job.
 */
export interface Queue {
  /** Present if it was given one. */
  readonly name?: string | undefined
  /** @internal The concurrency that it was made with, which is the same on a server and in a browser. */
  readonly initialConcurrency?: number | undefined
  /** The task, made to wait for its turn each time it is run. */
  readonly run: <E, A>(task: TaskEither<E, A>) => TaskEither<E | QueueError, A>
  /** As `run`, with options for the job. */
  readonly runWith: <SeenE = unknown, SeenA = unknown>(
    options: JobOptions<SeenE, SeenA>
  ) => <E, A>(task: Costed<SeenE, SeenA, E, A>) => TaskEither<E | QueueError, A>
  /**
   * Adds a job outside the caller's scope, and gives its handle. If it is refused, that is its result. If nobody has
   * asked for the `result` by the end of the turn of the event loop in which the job fails, a `Defect` goes to
   * `onUnhandled`. Other errors do not, so read the `result` or `subscribe`.
   */
  readonly fork: <E, A>(task: TaskEither<E, A>, options?: NoInfer<JobOptions<E, A>>) => IO<Job<E, A>>
  /** As `fork`, but waits for room in a full queue. Offers are accepted in the order they were made. */
  readonly offer: <E, A>(
    task: TaskEither<E, A>,
    options?: NoInfer<JobOptions<E, A>>
  ) => TaskEither<QueueError, Job<E, A>>

  /** Starts no more jobs. Those that run go on. */
  readonly pause: IO<void>
  /** Undoes `pause`. */
  readonly resume: IO<void>
  /** Gives every waiting job `Cancelled`. */
  readonly clear: IO<void>
  /**
   * Refuses new jobs with `QueueClosed`, and finishes the accepted ones, even if the queue is paused.
   *
   * It resolves when no job holds a slot, so it waits for a cancelled job's clean-up. With `awaitLeftovers` it also
   * waits, for up to `grace`, for clean-up under an inner timeout or combinator. A task that ignores its signal delays
   * it until `timeout` and `grace` have passed, or for ever if there is no timeout. For a deadline, set `closeWithin`
   * and `grace`.
   */
  readonly close: Task<void>
  /**
   * Starts all waiting jobs now, past every limit but their keys, and waits for their outcomes. Jobs added meanwhile
   * start after these have ended. So a flushed job must not await a new job of its queue: `fork` it instead.
   */
  readonly flush: Task<void>
  /**
   * While paused, starts one round of jobs, as many as there are free slots but at least one, and gives their
   * outcomes in starting order. Concurrency, rates and keys still hold. If not paused, it gives `[]`.
   */
  readonly startNext: Task<ReadonlyArray<Either<unknown, unknown>>>
  /**
   * Changes the given settings at once. A timeout that is already counting stays as it is. A changed rate still counts
   * the uses that the old one remembered, and a first rate counts from when it is set.
   */
  readonly configure: (changes: QueueSettings) => IOEither<InvalidOptions, void>
  /** Starts nothing for this long, as after an HTTP 429. It never shortens an earlier hold. */
  readonly holdFor: (duration: Duration) => IO<void>
  /** As `holdFor`, for the jobs of one group. */
  readonly holdGroup: (group: Key, duration: Duration) => IO<void>

  /** Resolves when no job waits: at once, if that is so now. */
  readonly onEmpty: Task<void>
  /**
   * Resolves when no job waits or holds a slot: at once, if that is so now.
   *
   * It cannot see a task that is between two tries of an outer `retry`, or one that fp-ts has yet to start: a mapped
   * task starts a moment late. To wait for jobs that add jobs, use `withTaskGroup`.
   *
   * Like `onEmpty` and `once`, it is a `Task` and cannot fail, so a timeout around it leaves it waiting. In a loop, use
   * `watchStats` or `subscribe`, which can be stopped.
   */
  readonly onIdle: Task<void>
  /** The counts as they are now. */
  readonly stats: IO<QueueStats>
  /**
   * Calls the listener at each change in the counts, until the inner `IO` is run. It runs in the subscriber's async
   * context, and in no scope. No timer is kept, so if only the passing of time ends `full`, the listener hears of that
   * with the next change.
   */
  readonly watchStats: (listener: (stats: QueueStats) => void) => IO<IO<void>>
  /** The waiting jobs, in the order they would start. */
  readonly waiting: IO<ReadonlyArray<Job>>
  /** The tasks that run, oldest first, with those that were abandoned. */
  readonly running: IO<RunningJob[]>
  /** Puts waiting jobs in the order that `f` returns, as far as priorities and keys allow. Those left out get `Cancelled`. */
  readonly rearrange: (f: (waiting: Job[]) => ReadonlyArray<Job>) => IO<void>
  /**
   * Listens to every event, until the inner `IO` is run. A listener that throws is reported and changes nothing.
   *
   * A listener may pause, clear or add to its queue, and that takes effect before the next start. It runs in no scope.
   * A job's events have the async context of the job's caller, as its abort handlers do, and other events have the
   * subscriber's.
   *
   * A queue with no limits in time does not read the clock until its first subscriber, so earlier jobs are timed from
   * that moment.
   */
  readonly subscribe: (listener: (event: QueueEvent) => void) => IO<IO<void>>
  /** The next event with this tag. */
  readonly once: <Tag extends QueueEvent['_tag']>(tag: Tag) => Task<EventOf<Tag>>
}
