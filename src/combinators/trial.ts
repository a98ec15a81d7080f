import type { Option } from 'fp-ts/lib/Option.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { InvalidOptions, type Fault } from '../errors'
import { options, setting } from '../options/codec'
import { limitFields, type Limits } from '../options/limits'
import { left, none, right, some, type Result } from '../result'
import { mismatch } from '../show'
import { Judge } from './many/judge'
import { over, place, readLimits } from './many/over'
import type { AnyTask, ErrorOf, Source, Test, ValueOf } from './many/types'

/** A task, and the test that its value must pass. */
export interface TrialCase<T, Args extends ReadonlyArray<unknown> = []> {
  readonly task: T
  readonly test: Test<ValueOf<T>, Args>
}

/** The options of `trial`. */
export interface TrialOptions<Args extends ReadonlyArray<unknown> = ReadonlyArray<unknown>> extends Limits {
  /** Passed to every test, after the value. */
  readonly args?: readonly [...Args] | undefined
}

/** How a trial ended. */
export type TrialResult<E, A> =
  | {
      readonly passed: true
      /** The number of cases, the rejected ones included. */
      readonly count: number
      /** Each case's value in input order, and `None` for a rejected one. */
      readonly resolvedData: ReadonlyArray<Option<A>>
      /** The cases whose task failed, in input order. */
      readonly rejected: ReadonlyArray<{ readonly index: number; readonly error: E | Fault }>
    }
  | { readonly passed: false; readonly failedIndex: number; readonly value: A }

/** A case of any type. A signature for `test` here would keep an array literal's tests from getting theirs. */
export interface SomeCase {
  readonly task: AnyTask
  readonly test: object
}

/** The tasks of the cases. For a source that is no array, `Listed` falls back to its bound, and says nothing. */
type TaskIn<Listed extends ReadonlyArray<AnyTask>, Other extends SomeCase> =
  Other['task'] | (AnyTask extends Listed[number] ? never : Listed[number])

const TrialOptions = options<TrialOptions>('TrialOptions', {
  ...limitFields,
  args: setting<readonly [...unknown[]]>({ expected: 'an array', accepts: Array.isArray })
})

type Case = TrialCase<TaskEither<unknown, unknown>, ReadonlyArray<unknown>>

function vet(given: Partial<Case> | undefined, index: number): Result | undefined {
  const problems = (['task', 'test'] as const)
    .filter((field) => typeof given?.[field] !== 'function')
    .map((field) =>
      mismatch(`cases[${index}].${field}`, field === 'task' ? 'a TaskEither' : 'a function', given?.[field])
    )
  return problems.length === 0 ? undefined : left(new InvalidOptions(problems))
}

/**
 * Tests each task's value as it arrives. The first `false` ends the trial and cancels the rest. A `Left` does not:
 * it is listed, and leaves `None` at its index.
 *
 * @example
 * trial()([
 *   { task: diskSpace, test: (bytes) => bytes > 1e9 },
 *   { task: version, test: (name) => name.startsWith('2.') }
 * ])
 */
export function trial<Args extends ReadonlyArray<unknown> = []>(
  options?: TrialOptions<Args>
): <Listed extends ReadonlyArray<AnyTask> = [], Other extends SomeCase = never>(
  cases:
    | []
    | { readonly [Index in keyof Listed]: TrialCase<Listed[Index], Args> }
    | Source<Other & (Other extends TrialCase<Other['task'], Args> ? unknown : never)>
) => TaskEither<Fault, TrialResult<ErrorOf<TaskIn<Listed, Other>>, ValueOf<TaskIn<Listed, Other>>>>
export function trial(given?: TrialOptions): (cases: Source<Case>) => TaskEither<unknown, unknown> {
  const checked = readLimits(TrialOptions, given)
  return (cases) =>
    over(checked, cases, ({ args = [] }, places) => {
      const judge = new Judge()
      const resolvedData = places as Array<Option<unknown>>
      const rejected: Array<{ readonly index: number; readonly error: unknown }> = []
      return {
        vet,
        taskFor: (each, index) => judge.tested(each.task, (value) => each.test(value, ...args), index),
        collect(outcome, _, index): Result | undefined {
          place(resolvedData, index, outcome._tag === 'Left' ? none : some(outcome.right))
          if (outcome._tag === 'Left') return void rejected.push({ index, error: outcome.left })
          const verdict = judge.take(index)
          if (verdict._tag === 'Left') return verdict
          return verdict.right.passed ? undefined : right({ passed: false, failedIndex: index, value: outcome.right })
        },
        conclude(remaining) {
          if (remaining > 0) return undefined
          rejected.sort((a, b) => a.index - b.index)
          return right({ passed: true, count: resolvedData.length, resolvedData, rejected })
        }
      }
    })
}
