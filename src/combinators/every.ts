import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { Limits } from '../options/limits'
import { right, type Result } from '../result'
import { Judge } from './many/judge'
import { itself, over, readLimits } from './many/over'
import type { ErrorsIn, Given, Source, Tasks, Test, Testable, ValuesIn } from './many/types'

/** Whether every task's value passes the test. The first `false` or `Left` is the answer, and cancels the rest. */
export function every<Seen extends Tasks = Tasks, A = ValuesIn<Seen>>(
  test: Test<A>,
  limits?: Limits<ErrorsIn<Seen>, A>
): <S extends Tasks>(tasks: Given<Testable<S, A>, Seen>) => TaskEither<ErrorsIn<S> | Fault, boolean>
export function every(
  test: Test<unknown>,
  limits?: Limits
): (tasks: Source<TaskEither<unknown, unknown>>) => TaskEither<unknown, unknown> {
  const options = readLimits(Limits, limits, 'test', test)
  return (tasks) =>
    over(options, tasks, () => {
      const judge = new Judge()
      return {
        taskFor: (task, index) => judge.tested(itself(task, index), test, index),
        collect(outcome, _, index): Result | undefined {
          const verdict = outcome._tag === 'Left' ? outcome : judge.take(index)
          if (verdict._tag === 'Left') return verdict
          return verdict.right.passed ? undefined : right(false)
        },
        conclude: (remaining) => (remaining === 0 ? right(true) : undefined)
      }
    })
}
