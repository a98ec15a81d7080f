import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { QueueError } from '../errors'
import type { Result } from '../result'
import { Context, CONTEXT_OPTIONS, CONTEXT_TYPE } from '../runtime/context'
import type { Ticket } from '../runtime/interpreter'
import type { Scope } from '../runtime/scope'

type Answer = (result: Result) => void

/** What only some jobs need. */
export interface Notes {
  /** Given by the engine to a job that can be cancelled. */
  id: number
  scope: Scope | undefined
  enqueuedAt: number | undefined
  startedAt: number | undefined
  handle: object | undefined
  outcome: Result | undefined
  refusal: QueueError | undefined
  /** Those who wait for the outcome, beside the caller. */
  readers: Set<Answer> | undefined
  /** Whether the outcome has reached nobody. A job with no caller begins so. */
  unread: boolean
  onAdmit: (() => void) | undefined
  onGone: (() => void) | undefined
}

/** A task in a queue. There may be millions, so it has few fields, and lets go of each as soon as it can. */
export class QueuedTask extends Context implements Ticket {
  notes: Notes | undefined = undefined
  started = false

  constructor(
    private task: TaskEither<unknown, unknown> | undefined,
    private caller: Answer | undefined
  ) {
    super(CONTEXT_TYPE, CONTEXT_OPTIONS)
  }

  get scope(): Scope | undefined {
    return this.notes?.scope
  }

  set scope(scope: Scope | undefined) {
    this.noted().scope = scope
  }

  get answered(): boolean {
    return this.caller === undefined
  }

  takeTask(): TaskEither<unknown, unknown> {
    const task = this.task as TaskEither<unknown, unknown>
    this.task = undefined
    return task
  }

  answer(result: Result): void {
    const { caller, notes } = this
    this.caller = this.task = undefined
    caller?.(result)
    if (notes === undefined) return
    // Only a handle can ask for it later.
    if (notes.unread || notes.handle !== undefined) notes.outcome = result
    notes.readers?.forEach((reader) => reader(result))
    notes.readers = undefined
  }

  /** Gives the outcome to one more reader, until the function returned is called. Note the job before it has one. */
  read(reader: Answer): () => void {
    const notes = this.noted()
    if (notes.outcome === undefined) (notes.readers ??= new Set()).add(reader)
    else reader(notes.outcome)
    return () => notes.readers?.delete(reader)
  }

  noted(): Notes {
    return (this.notes ??= {
      id: 0,
      scope: undefined,
      enqueuedAt: undefined,
      startedAt: undefined,
      handle: undefined,
      outcome: undefined,
      refusal: undefined,
      readers: undefined,
      unread: false,
      onAdmit: undefined,
      onGone: undefined
    })
  }
}
