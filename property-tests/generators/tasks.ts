import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import type { TaskEither } from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { between } from './settings'

/** A task as data. Its index is both its value and its error. */
export interface Plan {
  readonly index: number
  readonly takes: number
  readonly fails: boolean
}

const sketch = fc.record({ takes: between(0, 20), fails: fc.nat(3).map((n) => n === 3) })

export const plan: fc.Arbitrary<Plan> = sketch.map((each) => ({ ...each, index: 0 }))

export const plans: fc.Arbitrary<Plan[]> = fc.array(sketch).map((all) => all.map((each, index) => ({ ...each, index })))

/** No two end at the same time if they start together, so that "first" has one meaning. */
export const untiedPlans = plans.map((all) =>
  all.map((each) => ({ ...each, takes: each.takes * 100 + each.index + 1 }))
)

export const concurrency = fc.constantFrom(1, 2, 3, Infinity)

export const outcomeOf = ({ index, fails }: Plan): E.Either<number, number> => (fails ? E.left(index) : E.right(index))

export type TaskFor = (plan: Plan) => TaskEither<number | S.Fault, number>

export const taskNoting =
  (starts: string[]): TaskFor =>
  (plan) =>
  async () => {
    starts.push(`${plan.index} at ${performance.now()}`)
    const slept = plan.takes === 0 ? E.right(undefined) : await S.sleep(plan.takes)()
    return E.isLeft(slept) ? slept : outcomeOf(plan)
  }
