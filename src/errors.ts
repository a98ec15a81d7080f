import { show } from './show'

/** A task ran for longer than it was allowed. */
export class Timeout extends Error {
  readonly _tag = 'Timeout'
  override readonly name = 'Timeout'
  constructor(
    /** The time allowed, in milliseconds. */
    readonly ms: number
  ) {
    super(`Timed out after ${ms} ms`)
  }
}

/** A job waited in a queue for longer than it was allowed. Its task was never called. */
export class QueueTimeout extends Error {
  readonly _tag = 'QueueTimeout'
  override readonly name = 'QueueTimeout'
  constructor(
    /** The time allowed, in milliseconds. */
    readonly ms: number
  ) {
    super(`Did not start within ${ms} ms`)
  }
}

/** A queue at its `capacity` refused a job. */
export class QueueFull extends Error {
  readonly _tag = 'QueueFull'
  override readonly name = 'QueueFull'
  constructor(
    /** The jobs that were waiting. */
    readonly waiting: number,
    /** The jobs that were running. */
    readonly running: number
  ) {
    super(`The queue is full: ${waiting} waiting, ${running} running`)
  }
}

/** A closed queue refused a job. */
export class QueueClosed extends Error {
  readonly _tag = 'QueueClosed'
  override readonly name = 'QueueClosed'
  constructor() {
    super('The queue is closed')
  }
}

/** The result is no longer wanted. */
export class Cancelled extends Error {
  readonly _tag = 'Cancelled'
  override readonly name = 'Cancelled'
  constructor(
    /** A signal's reason, the `Timeout` that ran out, or a few words on what cancelled. */
    readonly reason: unknown
  ) {
    super(describe(reason))
  }
}

/** A task or a callback threw, rejected, or gave a value of the wrong kind. */
export class Defect extends Error {
  readonly _tag = 'Defect'
  override readonly name = 'Defect'
  constructor(
    /** What was thrown. */
    override readonly cause: unknown
  ) {
    super(`Unexpected failure: ${describe(cause)}`)
  }
}

/** An option or argument cannot be used. */
export class InvalidOptions extends Error {
  readonly _tag = 'InvalidOptions'
  override readonly name = 'InvalidOptions'
  constructor(
    /** One line for each fault: the option, its value and what would do. */
    readonly problems: ReadonlyArray<string>
  ) {
    super(problems.join('; '))
  }
}

/** `some` or `any` cannot get as many values as it needs. */
export class NotEnough<E> extends Error {
  readonly _tag = 'NotEnough'
  override readonly name = 'NotEnough'
  constructor(
    /** The errors so far, in the order they arrived. */
    readonly errors: ReadonlyArray<E | Fault>,
    /** The number of values asked for. */
    readonly needed: number,
    /** The number accepted so far. */
    readonly accepted: number
  ) {
    super(`Cannot reach ${needed} accepted: ${accepted} so far, and ${errors.length} failed`)
  }
}

/** A batch was resolved without a result for this request. */
export class MissingResult extends Error {
  readonly _tag = 'MissingResult'
  override readonly name = 'MissingResult'
  constructor(
    /** The request's id. */
    readonly id: unknown
  ) {
    super(`The batch has no result for the id ${show(id)}`)
  }
}

/** What any task of this library may fail with, beside its own errors. */
export type Fault = Cancelled | Defect | InvalidOptions

/** What running a task in a queue may fail with, beside the task's own errors. */
export type QueueError = Fault | Timeout | QueueTimeout | QueueFull | QueueClosed

/** Whether an error is a `Cancelled`, a `Defect` or an `InvalidOptions`. */
export const isFault = (error: unknown): error is Fault =>
  error instanceof Cancelled || error instanceof Defect || error instanceof InvalidOptions

/** Whether an error is a `Fault`, a `Timeout`, a `QueueTimeout`, a `QueueFull` or a `QueueClosed`. */
export const isQueueError = (error: unknown): error is QueueError =>
  isFault(error) || [Timeout, QueueTimeout, QueueFull, QueueClosed].some((kind) => error instanceof kind)

/** @internal */
export function describe(cause: unknown): string {
  try {
    const message = typeof cause === 'string' ? cause : (cause as Partial<Error> | undefined)?.message
    return typeof message === 'string' ? message : show(cause)
  } catch {
    // Anything can be thrown, even an object that throws when it is read.
    return 'an unreadable value'
  }
}
