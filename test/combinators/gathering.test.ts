import * as E from 'fp-ts/Either'
import * as O from 'fp-ts/Option'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { boom, errorOf, explode, lazySources, naturals, outcomes, range, sources, timed, until } from '../support'
import { valueOf, wait } from '../support'

describe.each(sources)('over %s', (_, from) => {
  timed('all gives the values in input order', async (work) => {
    expect(await outcomes(S.all()(from([work.ok('a', 30), work.ok('b', 10)])), S.all()(from([])))).toBe('[a b]@30 []@0')
  })

  timed('all ends at the first Left in time, and cancels what runs', async (work) => {
    expect(await outcomes(S.all()(from([work.bad('a', 30), work.polite('b'), work.bad('c', 10)])))).toBe('!c@10')
    expect(work.aborts).toBe('b@10')
  })

  timed('traverse passes each item with its index', async () => {
    expect(await outcomes(S.traverse((item, index) => TE.right(`${item}${index}`))(from(['a', 'b'])))).toBe('[a0 b1]@0')
  })

  timed('allSettled gives every outcome in input order', async (work) => {
    const tasks = from([work.ok('a', 30), work.bad('b', 10), explode])
    expect(await outcomes(S.allSettled()(tasks), S.allSettled()(from([])))).toBe('[a !b !Defect]@30 []@0')
  })

  timed('partition runs every item, and keeps each side in input order', async (work) => {
    const run = (ms: number, index: number) => (ms === 0 ? explode() : (index % 2 ? work.bad : work.ok)(index, ms))
    expect(await valueOf(S.partition(run)(from([40, 30, 20, 10, 0])))).toEqual({
      left: [
        { index: 1, item: 30, error: 1 },
        { index: 3, item: 10, error: 3 },
        { index: 4, item: 0, error: new S.Defect(boom) }
      ],
      right: [0, 2]
    })
  })

  timed('partition takes tasks too', async (work) => {
    const tasks = [work.bad('a'), work.ok('b')]
    const expected = { left: [{ index: 0, item: tasks[0], error: 'a' }], right: ['b'] }
    expect(await valueOf(S.partition()(from(tasks)))).toEqual(expected)
  })

  timed('partition runs a key in order, past a failure, and a busy key holds up no other', async (work) => {
    const run = (name: string) => (name === 'a1' ? work.bad(name, 100) : work.ok(name, 10))
    await S.partition(run, { key: (name) => name[0], concurrency: 2 })(from(['a1', 'a2', 'a3', 'b1', 'b2', 'c1']))()
    expect(work.starts).toBe('a1@0 b1@0 b2@10 c1@20 a2@100 a3@110')
  })

  timed('partition fails only the item whose key is bad', async () => {
    const key = (n: number) => [explode, () => NaN, () => n][n]()
    const { left, right } = await valueOf(S.partition(TE.right<never, number>, { key })(from([0, 1, 2])))
    expect([left.map(({ error }) => error._tag), right]).toEqual([['Defect', 'Defect'], [2]])
  })

  timed('trial lists a Left, and leaves None in its place', async (work) => {
    const test = jest.fn(() => true)
    const cases = [work.bad('a', 30), work.ok('b', 20), explode].map((task) => ({ task, test }))
    expect(await valueOf(S.trial({ args: [1, 'two'] })(from(cases)))).toEqual({
      passed: true,
      count: 3,
      resolvedData: [O.none, O.some('b'), O.none],
      rejected: [
        { index: 0, error: 'a' },
        { index: 2, error: new S.Defect(boom) }
      ]
    })
    expect(test.mock.calls).toEqual([['b', 1, 'two']])
  })

  timed('trial ends at the first false to arrive, and cancels the rest', async (work) => {
    const test = (name: string) => wait(5).then(() => name === 'b')
    const cases = [work.polite('a', 99), work.ok('b', 1), work.ok('c', 10)].map((task) => ({ task, test }))
    expect(await outcomes(S.trial()(from(cases)))).toBe('{passed:false failedIndex:2 value:c}@15')
    expect(work.aborts).toBe('a@15')
  })

  timed('trial names a malformed case', async (work) => {
    const cases = [{ task: work.ok('a'), test: () => true }, { task: work.ok('b') } as never]
    expect(await errorOf(S.trial()(from(cases)))).toEqual(
      new S.InvalidOptions(['cases[1].test: expected a function, but got undefined'])
    )
  })
})

timed('trial checks a whole array before it starts a task, and passes with no cases', async (work) => {
  const malformed = S.trial()([{ task: work.ok('a'), test: () => true }, null as never])
  expect(await outcomes(malformed, S.trial()([]))).toBe(
    '!InvalidOptions@0 {passed:true count:0 resolvedData:[] rejected:[]}@0'
  )
  expect(work.starts).toBe('')
})

timed('partition reads all of an array to get past a busy key', async (work) => {
  const run = (n: number) => (n === 0 || n === 2999 ? work.ok(n, 10) : TE.right(n))
  await S.partition(run, { key: (n) => Number(n === 2999), concurrency: 2 })(range(3000))()
  expect(work.starts).toBe('0@0 2999@0')
})

for (const [kind, lazy] of lazySources)
  timed(`partition reads a bounded stretch of ${kind} behind a busy key`, async (work) => {
    const probe = lazy(naturals())
    await S.withTimeout(10)(S.partition((n: number) => work.polite(n), { key: () => 'one' })(probe.source))()
    await until(20)
    expect([probe.pulled, probe.closed, work.starts]).toEqual([1 + 1024, true, '0@0'])
  })

timed('labelled marks any failure, and leaves a success alone', async (work) => {
  const tasks = [work.ok('a'), work.bad('b'), explode].map(S.labelled({ step: 1 }))
  expect(await outcomes(...tasks)).toBe('a@0 !{label:{step:1} error:b}@0 !{label:{step:1} error:Defect}@0')
})

test("results are a plain, full array, and the caller's is neither changed nor read again", async () => {
  class Ids extends Array<number> {}
  const ids = Object.assign(new Ids(3), { 0: 7, 2: 9 })
  const running = S.traverse((id) => TE.right(String(id)), { concurrency: 1 })(ids)()
  ids[2] = 0
  expect(await running).toStrictEqual(E.right(['7', 'undefined', '9']))
  expect([...ids]).toEqual([7, undefined, 0])
})
