import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { at, errorOf, outcomes, takeReports, timed, until } from '../support'

timed('a rate is an exact sliding window, with no burst at its edge', async (work) => {
  const { run } = S.unsafeMakeQueue({ rate: { limit: 2, per: 100 } })
  await run(work.ok('a'))()
  await until(90)
  await outcomes(...work.each('bcde').map(run))
  expect(work.starts).toBe('a@0 b@90 c@100 d@190 e@200')
})

timed('concurrency, stacked rates and spacing hold together', async (work) => {
  const rate = [
    { limit: 3, per: 100 },
    { limit: 4, per: '1s' }
  ] as const
  await outcomes(...work.each('abcde', 30).map(S.unsafeMakeQueue({ concurrency: 2, rate, spacing: 5 }).run))
  expect(work.starts).toBe('a@0 b@5 c@30 d@100 e@1000')
})

describe('costs under 4 per 100', () => {
  const cases: Array<[string, number[], string]> = [
    ['a cheap job does not pass a costly one', [3, 4, 1], '0@0 1@100 2@200'],
    ['a job of cost 0 fits a full window', [4, 0, 1], '0@0 1@0 2@100'],
    ['fractions add up', [1.1, 1.3, 1.6, 0.1], '0@0 1@0 2@0 3@100'],
    ['a cost above the limit never starts', [5, 1], '1@0']
  ]
  for (const [name, costs, starts] of cases)
    timed(name, async (work) => {
      const { runWith } = S.unsafeMakeQueue({ rate: { limit: 4, per: 100 } })
      await outcomes(...costs.map((cost, index) => runWith({ cost })(work.ok(index))))
      expect(work.starts).toBe(starts)
    })
})

timed('holdFor stops starts, and never shortens a hold', async (work) => {
  const { run, holdFor } = S.unsafeMakeQueue({ concurrency: 1 })
  at(5, holdFor('1s'))
  at(6, holdFor(1))
  at(7, holdFor(-1))
  expect(await outcomes(...work.each('ab', 10).map(run))).toBe('a@10 b@1015')
  expect(takeReports()).toMatchObject([{ message: expect.stringMatching(/^holdFor: expected/) }])
})

timed('a hold on an idle queue needs no timer until a job comes', async (work) => {
  const { run, holdFor } = S.unsafeMakeQueue()
  holdFor(100)()
  expect(await outcomes(run(work.ok('a')))).toBe('a@100')
  holdFor('1d')()
})

describe('configure, at 10, with four jobs of 100', () => {
  const slow = { limit: 1, per: 1000 }
  const cases: Array<[S.QueueOptions, S.QueueSettings, string]> = [
    [{ concurrency: 1 }, { concurrency: 3 }, 'a@100 b@110 c@110 d@200'],
    [{ concurrency: 2 }, { concurrency: 1 }, 'a@100 b@100 c@200 d@300'],
    [{ concurrency: 2 }, { concurrency: undefined }, 'a@100 b@100 c@200 d@200'],
    [{ rate: slow }, { rate: { limit: 2, per: 500 } }, 'a@100 b@110 c@600 d@610'],
    [{ rate: slow }, { rate: [] }, 'a@100 b@110 c@110 d@110'],
    [{ spacing: 1000 }, { spacing: 20 }, 'a@100 b@120 c@140 d@160'],
    [{ concurrency: 1 }, { capacity: 0 }, 'a@100 b@200 c@300 d@400'],
    [{ concurrency: 2 }, { timeout: 30 }, 'a@100 b@100 !Timeout@130 !Timeout@130']
  ]
  for (const [options, changes, expected] of cases)
    timed(`${JSON.stringify(options)} to ${JSON.stringify(changes)}`, async (work) => {
      const { run, configure } = S.unsafeMakeQueue(options)
      at(10, configure(changes))
      expect(await outcomes(...work.each('abcd', 100).map(run))).toBe(expected)
    })
})

timed('a waiting job that a new rate can never fit is told so', async (work) => {
  const { runWith, configure } = S.unsafeMakeQueue({ paused: true })
  at(10, configure({ rate: { limit: 2, per: 100 } }))
  expect(await errorOf(runWith({ cost: 3 })(work.ok('a')))).toEqual(
    new S.InvalidOptions(["cost: expected at most the rate's limit of 2, but got 3"])
  )
})

test('a bad change changes nothing', () => {
  const { configure, stats } = S.unsafeMakeQueue({ concurrency: 2 })
  expect(configure({ concurrency: 5, timeout: 0 })()).toMatchObject({ left: { _tag: 'InvalidOptions' } })
  expect(stats().concurrency).toBe(2)
  expect([configure({ concurrency: 5 })(), stats().concurrency]).toEqual([E.right(undefined), 5])
})
