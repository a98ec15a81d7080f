import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { errorOf, valueOf } from '../support'

const taskWith = (second: unknown) => S.withTimeout(Infinity, second as never)(TE.right('ran'))

test.each<[unknown, string]>([
  ['fetch', 'the second argument: expected a function, or an object with label'],
  [null, 'the second argument: expected'],
  [[], 'the second argument: expected'],
  [{ label: 1 }, 'label: expected a string, but got 1'],
  [{ lable: 'fetch' }, 'unknown option "lable", set to "fetch"']
])('withTimeout refuses %j as its second argument', async (second, problem) =>
  expect(await errorOf(taskWith(second))).toMatchObject({ problems: [expect.stringContaining(problem)] })
)

test.each([{}, { label: undefined, other: undefined }, 0])('withTimeout takes %j as no options', async (second) =>
  expect(await valueOf(taskWith(second))).toBe('ran')
)
