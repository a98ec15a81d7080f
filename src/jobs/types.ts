import type { Either } from 'fp-ts/lib/Either.js'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { AnyJobDefinition, JobDefinition } from './definition'
import type { DispatchError, InvalidPayload, JobFailed } from './errors'
import type { DispatchOptions, FailedPage, ScheduleOptions } from './options'

/** Runs typed jobs, in this process or on BullMQ. Every member works unbound. */
export interface Dispatcher {
  /**
   * Makes a job and waits for its outcome. If the caller is cancelled, so is the job, unless it has an `id`: others
   * may be waiting for that.
   */
  readonly run: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    input: NoInfer<I>,
    options?: DispatchOptions
  ) => TaskEither<E | DispatchError, A>
  /**
   * As `run`, for `{ name, input }` from outside, such as a request's parsed body. The output stays encoded, and so
   * does the job's own error, in a `JobFailed`. Nothing else in the message is read, so a sender cannot set options.
   */
  readonly accept: (message: unknown, options?: DispatchOptions) => TaskEither<JobFailed | DispatchError, unknown>
  /**
   * Makes a job outside the caller's scope, and gives its id as soon as it is accepted. In process, it first asks the queue
   * whether it is full or closed, so such a refusal is not among the queue's events.
   */
  readonly submit: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    input: NoInfer<I>,
    options?: DispatchOptions
  ) => TaskEither<DispatchError, string>
  /** Waits for the outcome of a submitted job. Cancelling the wait leaves the job alone. */
  readonly result: <I, E, A>(definition: JobDefinition<I, E, A>, id: string) => TaskEither<E | DispatchError, A>
  /**
   * Makes `Cancelled` the outcome of a job that waits or runs. It gives `false` if the job has its outcome already.
   *
   * `result` then answers at once, but a job that runs stays `Running` until its handler ends or its `timeout` is up. So
   * that it never runs twice at once, it is listed as failed, and can be retried, only from then.
   */
  readonly cancel: (definition: AnyJobDefinition, id: string) => TaskEither<DispatchError, boolean>
  /**
   * Refuses new jobs with `QueueClosed`, and waits for the work that is under way in this process.
   *
   * In process, it waits out every job's `delay`, so cancel such jobs first. `result` still answers afterwards. It leaves
   * your own `queue` open: close that next, to wait for the handlers of cancelled jobs to clean up.
   */
  readonly close: Task<void>
}

/**
 * A job's state. `attempts` counts the tries that have begun. Between its tries a job is `Delayed`, or `Running` if it has
 * a `key`. On BullMQ, it takes a worker to make a due job `Waiting`.
 */
export type JobStatus<E, A> =
  | { readonly _tag: 'Delayed' | 'Waiting' | 'Running'; readonly attempts: number }
  | { readonly _tag: 'Succeeded'; readonly attempts: number; readonly output: A }
  | { readonly _tag: 'Failed'; readonly attempts: number; readonly error: E | DispatchError }

/**
 * The jobs of every name in each state. Those that have ended count for as long as they are kept. In process, a `run`
 * without an `id` is forgotten as it ends.
 */
export interface JobCounts {
  readonly delayed: number
  readonly waiting: number
  readonly running: number
  readonly succeeded: number
  /** The cancelled among them. */
  readonly failed: number
  readonly paused: boolean
}

/** A job that failed for good, or was cancelled. */
export interface FailedJob<I, E> {
  readonly id: string
  /** A `Left` if what is stored does not fit the definition, which may be why the job failed. */
  readonly input: Either<InvalidPayload, I>
  readonly error: E | DispatchError
  readonly attempts: number
  /** As `Date.now` gives it. */
  readonly failedAt: number
}

/**
 * What `makeDispatcher` gives: a `Dispatcher`, with the members that operate it. Code that only makes and awaits jobs can
 * ask for a `Dispatcher`, which is easier to fake.
 */
export interface ManagedDispatcher extends Dispatcher {
  /**
   * As `submit`, for many jobs, whose ids come in the order of `inputs`. None is made unless all are valid. After any
   * other `Left` some may have been made: give each an `id`, and the call can be repeated.
   */
  readonly submitAll: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    inputs: ReadonlyArray<NoInfer<I>>,
    options?: Omit<DispatchOptions, 'id'> | ((input: NoInfer<I>, index: number) => DispatchOptions)
  ) => TaskEither<DispatchError, ReadonlyArray<string>>
  /** A job's state now. It does not wait. A job that is cancelled as it runs is `Running` until its handler ends. */
  readonly status: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    id: string
  ) => TaskEither<DispatchError, JobStatus<E, A>>
  /** How many jobs are in each state. */
  readonly counts: TaskEither<DispatchError, JobCounts>
  /** A page of this name's failed jobs, the latest first. A page that is short of its limit is the last. */
  readonly failed: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    page?: FailedPage
  ) => TaskEither<DispatchError, ReadonlyArray<FailedJob<I, E>>>
  /** Puts a failed job back in line with all its tries, and no delay. It gives `false` if the job has not failed. */
  readonly retryFailed: (definition: AnyJobDefinition, id: string) => TaskEither<DispatchError, boolean>
  /**
   * Starts no more jobs, on any worker. Those that run go on, and new ones are still accepted. In process, it pauses the
   * whole `queue`, until `resume` or `close`.
   */
  readonly pause: TaskEither<DispatchError, void>
  /** Undoes `pause`. */
  readonly resume: TaskEither<DispatchError, void>
  /**
   * Makes a job again and again, by a cron pattern or an interval. On BullMQ only: in process it is refused.
   *
   * Each job's id is the schedule's, `@` and its time in milliseconds. To `cancel` one skips that run: the job never starts,
   * but becomes `Failed` only at its turn. These jobs are recovered from dead workers without the bound of `recoveries`.
   */
  readonly schedule: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    input: NoInfer<I>,
    options: ScheduleOptions
  ) => TaskEither<DispatchError, void>
  /** Ends a schedule, and gives `false` if there was none. Its next job goes too, unless it has started. */
  readonly unschedule: (definition: AnyJobDefinition, id: string) => TaskEither<DispatchError, boolean>
}
