import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { AnyJobDefinition, JobDefinition } from './definition'
import type { DispatchError, JobFailed } from './errors'
import type { DispatchOptions } from './options'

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
  /** Makes a job outside the caller's scope, and gives its id as soon as it is accepted. */
  readonly submit: <I, E, A>(
    definition: JobDefinition<I, E, A>,
    input: NoInfer<I>,
    options?: DispatchOptions
  ) => TaskEither<DispatchError, string>
  /** Waits for the outcome of a submitted job. Cancelling the wait leaves the job alone. */
  readonly result: <I, E, A>(definition: JobDefinition<I, E, A>, id: string) => TaskEither<E | DispatchError, A>
  /** Makes `Cancelled` the outcome of a job that waits or runs. It gives `false` if the job has its outcome already. */
  readonly cancel: (definition: AnyJobDefinition, id: string) => TaskEither<DispatchError, boolean>
  /** Refuses new jobs with `QueueClosed`, and waits for the work that is under way in this process. */
  readonly close: Task<void>
}

/** A job whose input and options have been checked. */
export interface Order {
  readonly name: string
  readonly json: unknown
  readonly options: DispatchOptions
}

/** Where jobs go. It sees only JSON, and leaves the checks and the codecs to `dispatcherOn`. */
export interface Transport {
  readonly run: (order: Order) => TaskEither<JobFailed | DispatchError, unknown>
  readonly submit: (order: Order) => TaskEither<DispatchError, string>
  readonly result: (name: string, id: string) => TaskEither<JobFailed | DispatchError, unknown>
  readonly cancel: (name: string, id: string) => TaskEither<DispatchError, boolean>
  /** Called once. `answered` resolves when every caller has been. */
  readonly close: (answered: Promise<void>) => Promise<void>
}
