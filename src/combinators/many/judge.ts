import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Defect, Fault } from '../../errors'
import { checked, defect, right } from '../../result'
import { callTask, isPromiseLike } from '../../runtime/call'
import { currentScope, within } from '../../runtime/context'
import { mismatch } from '../../show'
import type { Test } from './types'

/** A test's answer on a value, and the place of that value in the order of arrival. */
export interface Verdict {
  readonly passed: boolean
  readonly arrival: number
}

/**
 * Tests values inside their tasks, so that a slow test holds its slot and is cancelled with the rest. A task's result
 * is left as it is, for the observers; the verdict is kept here until it is taken.
 */
export class Judge {
  private readonly verdicts = new Map<number, Either<Defect, Verdict>>()
  private arrivals = 0

  tested<E, A>(task: TaskEither<E, A>, test: Test<A>, index: number): TaskEither<E | Fault, A> {
    return async () => {
      const scope = currentScope()
      const result = checked(await callTask(task))
      if (result._tag === 'Left' || scope?.cancelled !== undefined) return result
      const arrival = this.arrivals++
      try {
        const asked = within(scope, test, result.right)
        const answer = typeof asked === 'function' ? within(scope, (ask) => ask(), asked) : asked
        const passed: unknown = isPromiseLike(answer) ? await answer : answer
        if (typeof passed !== 'boolean') throw new TypeError(mismatch("a test's answer", 'true or false', passed))
        this.verdicts.set(index, right({ passed, arrival }))
      } catch (cause) {
        this.verdicts.set(index, defect(cause))
      }
      return result
    }
  }

  /** The verdict on a task that has succeeded. */
  take(index: number): Either<Defect, Verdict> {
    const verdict = this.verdicts.get(index) as Either<Defect, Verdict>
    this.verdicts.delete(index)
    return verdict
  }
}
