import { show } from './show'

// Symbols of the global registry, so that two installed copies know each other's errors.
const OURS = /* @__PURE__ */ Symbol.for('fp-ts-scheduler.error')

/** Where an error arose. */
export interface Origin {
  /** The queue's `name`. */
  readonly queue?: string | undefined
  /** The `label` of the job or the timeout. */
  readonly label?: string | undefined
}

function placed(message: string, { queue, label }: Origin): string {
  const places = [label !== undefined && show(label), queue !== undefined && `in the queue ${show(queue)}`]
  const place = places.filter(Boolean).join(' ')
  return place === '' ? message : `${message} (${place})`
}

/**
 * What all of this library's errors have. An error's `_tag` and `name` are its class name.
 *
 * The queue's `name` and the job's `label` are in the message too, if they are set:
 * `Timed out after 5000 ms ("invoice" in the queue "billing")`. A timeout or a cancellation has no stack trace, since
 * it would show only this library's frames.
 */
export abstract class SchedulerError extends Error {
  /** The `name` of the queue that gave this error, if it has one. */
  declare readonly queue?: string
  /** The `label` of the job or the timeout, if it has one. */
  declare readonly label?: string

  constructor(message: string, origin: Origin = {}) {
    super(placed(message, origin))
    if (origin.queue !== undefined) this.queue = origin.queue
    if (origin.label !== undefined) this.label = origin.label
  }

  /** @internal */
  get [OURS](): true {
    return true
  }

  /** The fields and the message, with any error among them made readable. It never throws. */
  toJSON(): Record<string, unknown> {
    const fields = Object.entries(fieldsOf(this)).map(([name, value]) => [name, readable(value)])
    return Object.fromEntries(fields.filter(([, value]) => value !== undefined))
  }
}

/** A task ran for longer than it was allowed. */
export class Timeout extends SchedulerError {
  readonly _tag = 'Timeout'
  override readonly name = 'Timeout'
  constructor(
    /** The time allowed, in milliseconds. */
    readonly ms: number,
    origin?: Origin
  ) {
    super(`Timed out after ${ms} ms`, origin)
  }
}

/** A job waited in a queue for longer than it was allowed. Its task was never called. */
export class QueueTimeout extends SchedulerError {
  readonly _tag = 'QueueTimeout'
  override readonly name = 'QueueTimeout'
  constructor(
    /** The time allowed, in milliseconds. */
    readonly ms: number,
    origin?: Origin
  ) {
    super(`Did not start within ${ms} ms`, origin)
  }
}

/** A queue at its `capacity`, or at that of the job's group, refused a job. */
export class QueueFull extends SchedulerError {
  readonly _tag = 'QueueFull'
  override readonly name = 'QueueFull'
  /** The job's group, if it is that which was full. */
  declare readonly group?: string | number
  constructor(
    /** The jobs that were waiting. */
    readonly waiting: number,
    /** The jobs that were running. */
    readonly running: number,
    origin?: Origin & { readonly group?: string | number | undefined }
  ) {
    const group = origin?.group
    const whose = group === undefined ? '' : ` for the group ${show(group)}`
    super(`The queue is full${whose}: ${waiting} waiting, ${running} running`, origin)
    if (group !== undefined) this.group = group
  }
}

/** A closed queue refused a job. */
export class QueueClosed extends SchedulerError {
  readonly _tag = 'QueueClosed'
  override readonly name = 'QueueClosed'
  constructor(origin?: Origin) {
    super('The queue is closed', origin)
  }
}

/** The result is no longer wanted. */
export class Cancelled extends SchedulerError {
  readonly _tag = 'Cancelled'
  override readonly name = 'Cancelled'
  constructor(
    /** A signal's reason, the `Timeout` that ran out, or a few words on what cancelled. */
    readonly reason: unknown,
    origin?: Origin
  ) {
    super(describe(reason), origin)
  }
}

/** A task or a callback threw, rejected, or gave a value of the wrong kind. */
export class Defect extends SchedulerError {
  readonly _tag = 'Defect'
  override readonly name = 'Defect'
  constructor(
    /** What was thrown. */
    override readonly cause: unknown,
    origin?: Origin
  ) {
    super(`Unexpected failure: ${describe(cause)}`, origin)
  }
}

/** An option or argument cannot be used. */
export class InvalidOptions extends SchedulerError {
  readonly _tag = 'InvalidOptions'
  override readonly name = 'InvalidOptions'
  constructor(
    /** One line for each fault: the option, its value and what would do. */
    readonly problems: ReadonlyArray<string>,
    origin?: Origin
  ) {
    super(problems.join('; '), origin)
  }
}

/** `some` or `any` cannot get as many values as it needs. */
export class NotEnough<E> extends SchedulerError {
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
export class MissingResult extends SchedulerError {
  readonly _tag = 'MissingResult'
  override readonly name = 'MissingResult'
  constructor(
    /** The request's id. */
    readonly id: unknown
  ) {
    super(`The batch has no result for the id ${show(id)}`)
  }
}

/** A circuit breaker refused a task, which was never called. */
export class CircuitOpen extends SchedulerError {
  readonly _tag = 'CircuitOpen'
  override readonly name = 'CircuitOpen'
  /** The failure that opened the breaker. */
  declare readonly cause?: unknown
  constructor(
    /** The milliseconds until it lets a probe through. While a probe runs, the length of the last opening. */
    readonly retryAfter: number,
    cause?: unknown
  ) {
    super(`The circuit is open: try again in ${Math.ceil(retryAfter)} ms`)
    if (cause !== undefined) this.cause = cause
  }
}

/** What any task of this library may fail with, beside its own errors. */
export type Fault = Cancelled | Defect | InvalidOptions

/** What running a task in a queue may fail with, beside the task's own errors. */
export type QueueError = Fault | Timeout | QueueTimeout | QueueFull | QueueClosed

/** @internal The tag of one of this library's errors, from any copy. */
export const tagOfOurs = (error: unknown): string | undefined =>
  (error as Partial<Record<symbol, true>> | undefined)?.[OURS] === true ? (error as Fault)._tag : undefined

const FAULTS: ReadonlyArray<unknown> = ['Cancelled', 'Defect', 'InvalidOptions']
const OF_QUEUES: ReadonlyArray<unknown> = ['Timeout', 'QueueTimeout', 'QueueFull', 'QueueClosed']

/** Whether an error is a `Cancelled`, a `Defect` or an `InvalidOptions`, from any installed copy of this library. */
export const isFault = (error: unknown): error is Fault => FAULTS.includes(tagOfOurs(error))

/** Whether an error is a `Fault`, a `Timeout`, a `QueueTimeout`, a `QueueFull` or a `QueueClosed`, from any copy. */
export const isQueueError = (error: unknown): error is QueueError =>
  isFault(error) || OF_QUEUES.includes(tagOfOurs(error))

/** @internal On a `QueueClosed`: something that stands for the queue, so that `retry` can tell one from another. */
export const CLOSED_QUEUE = /* @__PURE__ */ Symbol.for('fp-ts-scheduler.closed-queue')

/** @internal For an error whose stack would show only our own frames, and cost more than all the rest of its job. */
export function stackless<A>(make: () => A): A {
  const { stackTraceLimit } = Error
  if (stackTraceLimit === undefined || !Reflect.set(Error, 'stackTraceLimit', 0)) return make()
  try {
    return make()
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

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

// The tag also tells an error from another realm.
const isError = (value: unknown): value is Error =>
  value instanceof Error || {}.toString.call(value) === '[object Error]'

const fieldsOf = (error: Error): object => ({ ...error, name: error.name, message: error.message, cause: error.cause })

const inJson = (_name: string, value: unknown): unknown => {
  if (isError(value)) return fieldsOf(value)
  return ['bigint', 'symbol', 'function'].includes(typeof value) ? show(value) : value
}

function readable(value: unknown): unknown {
  try {
    return value === undefined ? value : JSON.parse(JSON.stringify(value, inJson))
  } catch {
    // It lies in a circle, or throws when it is read.
    return isError(value) ? { name: value.name, message: describe(value) } : describe(value)
  }
}
