import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { QueueError } from '../errors'
import type { Result } from '../result'
import { Context, CONTEXT_OPTIONS, CONTEXT_TYPE } from '../runtime/context'
import { host } from '../runtime/host'
import type { Payload } from '../runtime/interpreter'
import type { Scope } from '../runtime/scope'
import { isDefect, report } from '../runtime/unhandled'

type Answer = (result: Result) => void

/** A job's outcome, kept for those who read it through a handle or wait for a flush. */
export class KeptOutcome {
  handle: object | undefined = undefined
  outcome: Result | undefined = undefined
  private readers: Set<Answer> | undefined = undefined

  /** `unread` is true for a job with no caller, until somebody has seen its outcome. */
  constructor(public unread: boolean) {}

  set(outcome: Result): void {
    this.outcome = outcome
    this.readers?.forEach((reader) => reader(outcome))
    this.readers = undefined
  }

  /** Gives the outcome to `reader`, unless the function returned is called first. */
  read(reader: Answer): () => void {
    if (this.outcome === undefined) (this.readers ??= new Set()).add(reader)
    else reader(this.outcome)
    return () => this.readers?.delete(reader)
  }
}

/** What the maker of a job may want to hear, beside its outcome. */
export interface JobHooks {
  /** An offer was accepted. */
  onAdmit?(): void
  /** Nothing of the task runs any more. */
  onEnd?(): void
}

/** A task in a queue, with its caller's async context. It lets go of the task and the caller as soon as it can. */
export class QueuedTask extends Context implements Payload {
  id = 0
  scope: Scope | undefined = undefined
  enqueuedAt: number | undefined = undefined
  /** Its place among the running jobs. */
  index = 0
  startedAt: number | undefined = undefined
  refusal: QueueError | undefined = undefined
  kept: KeptOutcome | undefined = undefined

  constructor(
    private task: TaskEither<unknown, unknown> | undefined,
    private caller: Answer | undefined,
    readonly hooks?: JobHooks
  ) {
    super(CONTEXT_TYPE, CONTEXT_OPTIONS)
  }

  get answered(): boolean {
    return this.caller === undefined
  }

  takeTask(): TaskEither<unknown, unknown> {
    const task = this.task as TaskEither<unknown, unknown>
    this.task = undefined
    return task
  }

  /** Call this before the job is answered. */
  keepOutcome(unread: boolean = false): KeptOutcome {
    return (this.kept ??= new KeptOutcome(unread))
  }

  answer(result: Result): void {
    const { caller } = this
    this.caller = this.task = undefined
    caller?.(result)
    this.kept?.set(result)
  }
}

/** Reports a forked job's `Defect`. As with a rejected promise, a reader has until the end of the turn. */
export function reportIfUnread({ kept }: QueuedTask): void {
  const error = kept?.unread && kept.outcome?._tag === 'Left' ? kept.outcome.left : undefined
  if (isDefect(error))
    host.turn(() => kept?.unread && report('a forked job failed, and nobody has read its result', error))
}
