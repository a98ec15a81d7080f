import { describe, SchedulerError, type QueueError } from '../errors'
import { show } from '../show'

/** No handler or definition has this name. */
export class UnknownJob extends SchedulerError {
  readonly _tag = 'UnknownJob'
  override readonly name = 'UnknownJob'
  constructor(
    /** The name that was asked for. */
    readonly job: string,
    /** A known name that is close to it, if there is one. */
    readonly nearest?: string | undefined
  ) {
    super(`No job is named ${show(job)}${nearest === undefined ? '' : ` (did you mean ${show(nearest)}?)`}`)
  }
}

/** A message, or a job's input, output or error, does not fit its codec, is not JSON, or is too large. */
export class InvalidPayload extends SchedulerError {
  readonly _tag = 'InvalidPayload'
  override readonly name = 'InvalidPayload'
  constructor(
    /** The job's name, unless the message had none. */
    readonly job: string | undefined,
    /** One line for each fault, up to ten: its path, which starts with the part that is wrong, and its cause. */
    readonly problems: ReadonlyArray<string>
  ) {
    super(`Invalid payload${job === undefined ? '' : ` for ${show(job)}`}: ${problems.join('; ')}`)
  }
}

/** No job has this id: it was never submitted, or its outcome is no longer kept. */
export class JobNotFound extends SchedulerError {
  readonly _tag = 'JobNotFound'
  override readonly name = 'JobNotFound'
  constructor(
    /** The job's name. */
    readonly job: string,
    /** The id that was asked for. */
    readonly id: string
  ) {
    super(`No ${show(job)} job has the id ${show(id)}: it was never submitted, or is no longer kept`)
  }
}

/** The job's own error, encoded. Only `accept` gives this; `run` and `result` decode it. */
export class JobFailed extends SchedulerError {
  readonly _tag = 'JobFailed'
  override readonly name = 'JobFailed'
  constructor(
    /** The job's name. */
    readonly job: string,
    /** What the job's `error` codec made of the handler's `Left`. */
    readonly error: unknown
  ) {
    super(`The job ${show(job)} failed: ${describe(error)}`)
  }
}

/**
 * Whether this is one of the errors that Redis gives before a command's first write. Redis 6 puts a script's code in
 * the middle. When a script lacks a right halfway, the error starts with `ERR` or names the script.
 *
 */
export const tookNoEffect = (cause: unknown): boolean =>
  /^((OOM|MISCONF|NOREPLICAS|LOADING|BUSY) |NOPERM (?!.*script)|ERR .* -(OOM|MISCONF|NOREPLICAS) )/.test(
    describe(cause)
  )

/** The server that holds the jobs did not answer in time, or refused. A dispatcher in process has no server. */
export class Unavailable extends SchedulerError {
  readonly _tag = 'Unavailable'
  override readonly name = 'Unavailable'
  constructor(
    /** The connection's last error, the server's refusal, or the `Timeout`. */
    override readonly cause: unknown,
    /** If false, the request took no effect, and never will. If true it may have, and repeating it with the same `id` is safe. */
    readonly uncertain: boolean,
    /** The job's id, if the request was about one. */
    readonly id?: string | undefined
  ) {
    const known = tookNoEffect(cause) ? 'the request was refused, and took no effect' : 'nothing was sent'
    super(`The job server is unavailable (${describe(cause)}); ${uncertain ? 'the outcome is unknown' : known}`)
  }
}

/** What a typed job may fail with, beside its own errors. */
export type DispatchError = QueueError | UnknownJob | InvalidPayload | JobNotFound | Unavailable
