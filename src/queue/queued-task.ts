import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Result } from '../result'
import { callTask } from '../runtime/call'
import { Context } from '../runtime/context'
import type { Ticket } from '../runtime/interpreter'
import type { Scope } from '../runtime/scope'
import type { Job } from './types'

/** What only some jobs need. */
export interface Notes {
  scope: Scope | undefined
  enqueuedAt: number | undefined
  startedAt: number | undefined
  handle: Job | undefined
  onAdmit: (() => void) | undefined
}

const nothing = (): void => undefined

/** A task in a queue. There may be millions, so it has few fields, and lets go of each as soon as it can. */
export class QueuedTask extends Context implements Ticket {
  notes: Notes | undefined = undefined
  started = false

  constructor(
    private task: TaskEither<unknown, unknown> | undefined,
    private resolve: (result: Result) => void
  ) {
    super('fp-ts-scheduler')
  }

  get scope(): Scope | undefined {
    return this.notes?.scope
  }

  set scope(scope: Scope | undefined) {
    this.noted().scope = scope
  }

  call(): Promise<Result> {
    const task = this.task as TaskEither<unknown, unknown>
    this.task = undefined
    return callTask(task)
  }

  answer(result: Result): void {
    const { resolve } = this
    this.resolve = nothing
    resolve(result)
  }

  get answered(): boolean {
    return this.resolve === nothing
  }

  /** The outcome, for one more reader. Ask before the job has it. */
  outcome(): Promise<Result> {
    return new Promise((resolve) => {
      const earlier = this.resolve
      this.resolve = (result) => {
        earlier(result)
        resolve(result)
      }
    })
  }

  noted(): Notes {
    return (this.notes ??= {
      scope: undefined,
      enqueuedAt: undefined,
      startedAt: undefined,
      handle: undefined,
      onAdmit: undefined
    })
  }
}
