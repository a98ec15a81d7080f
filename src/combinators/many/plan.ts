import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Key } from '../../core/job'
import type { Defect, Fault } from '../../errors'
import type { Result } from '../../result'
import type { Report } from '../../runtime/scope'
import { isDefect, kindOf, MOST_KINDS, UNSEEN } from '../../runtime/unhandled'

/** What one combinator makes of a source. A function here ends the run by returning its answer. */
export interface Plan<I, E, A, Answer extends Result> {
  taskFor(item: I, index: number): TaskEither<E, A>
  /** Takes an item's outcome. An answer from here leaves out the failures before it. */
  collect(outcome: Either<E | Fault, A>, item: I, index: number): Answer | undefined
  /** Told how many items have no outcome yet, or `Infinity` if that is not known. It must answer at 0. */
  conclude(remaining: number): Answer | undefined
  /** What becomes of the failures that it collects, if they are not kept for the answer of `conclude`. */
  readonly failures?: 'dropped' | 'passed on'
  /** Looks at an item before it is scheduled: all at once, for a collection. */
  vet?(item: I, index: number): Answer | undefined
  readonly keyOf?: ((item: I) => Key) | undefined
  /** Whether another item may be read, given how many have been. Call `resume` when that may have changed. */
  wantsMore?(read: number): boolean
  /** Takes the error of a source that threw. The items already read then run to their end. */
  onBrokenSource?(error: Defect): void
}

/** The `Defect`s of a run that nobody has seen yet, one of each kind. */
export class Unseen {
  private readonly kinds = new Map<string, unknown>()

  constructor(private readonly report: Report) {}

  note(error: unknown, fate: Plan<unknown, unknown, unknown, Result>['failures']): void {
    if (!isDefect(error) || fate === 'passed on') return
    if (fate === 'dropped') return this.report(UNSEEN, error)
    if (this.kinds.size < MOST_KINDS && !this.kinds.has(kindOf(error))) this.kinds.set(kindOf(error), error)
  }

  reportAllBut(answer: Result): void {
    for (const error of this.kinds.values())
      if (answer._tag === 'Right' || answer.left !== error) this.report(UNSEEN, error)
  }
}
