// Whatever a task yields or throws.
import * as E from 'fp-ts/Either'
import { identity } from 'fp-ts/function'
import * as O from 'fp-ts/Option'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { boom, combinators, explode, gates, outcomes, range, recordEvents, seekers, timed, until } from '../support'
import { valueOf, wait, type Result, type Step } from '../support'

const misbehaving = [
  explode,
  () => Promise.reject(undefined),
  async () => 5,
  async () => ({ _tag: 'Right' }),
  null
] as unknown as Step[]
const FALSY = [0, '', false, null, undefined, NaN]

describe.each(gates)('in %s', (_, make) => {
  timed('a task that misbehaves gives Defect, and frees its slot', async (work) => {
    const results = await outcomes(...[...misbehaving.slice(0, 2), work.ok('c')].map(make({ concurrency: 1 }).run))
    expect(results).toBe('!Defect@0 !Defect@0 c@0')
  })

  timed('ties keep their order', async (work) => {
    await outcomes(
      ...range(100)
        .map((n) => work.ok(n))
        .map(make({ concurrency: 1 }).run)
    )
    expect(work.order).toBe(range(100).join(' '))
  })

  test('falsy values and errors are like any other', async () => {
    const { run } = make({ concurrency: 1 })
    const results = FALSY.flatMap((value): Result[] => [E.right(value), E.left(value)])
    expect(await Promise.all(results.map((result) => run(TE.fromEither(result))()))).toEqual(results)
  })
})

describe('a task that throws, rejects, yields no Either or is no task gives Defect', () => {
  const wraps: Array<readonly [string, (task: Step) => Step<unknown>]> = [
    ['withTimeout', S.withTimeout(9)],
    ['withSignal', S.withSignal(new AbortController().signal)],
    ['retry', S.retry({})],
    ['cancellable', (task) => S.cancellable(() => task)],
    ['bracket', (task) => S.bracket(task, TE.right, TE.right)],
    ['run', S.unsafeMakeQueue().run],
    ['fork', (task) => S.unsafeMakeQueue().fork(task)().result],
    ['limit', S.limit(identity<Step>, {})],
    ['a pool', S.unsafeMakeWorkerPool([identity<Step>]).run],
    [
      'a batcher',
      (task) => S.unsafeMakeBatcher({ resolve: () => task as never, requestId: String, resultId: String }).run(1)
    ]
  ]
  for (const [name, wrap] of wraps)
    timed(`in ${name}`, async () =>
      expect(await outcomes(...misbehaving.map(wrap))).toBe(misbehaving.map(() => '!Defect@0').join(' '))
    )

  for (const [name, combinator] of [...combinators, ...seekers])
    timed(`in ${name}`, async () => {
      const onResult = jest.fn()
      for (const task of misbehaving.slice(0, -1)) await combinator({ concurrency: 1, onResult })([task])()
      const causes = [boom, undefined, expect.any(TypeError), expect.any(TypeError)]
      expect(onResult.mock.calls).toMatchObject(causes.map((cause) => [{ left: { _tag: 'Defect', cause } }, 0]))
    })
})

// Jest fails a test during which a rejection goes unhandled.
timed('a forked job that fails unseen makes one Failed event and nothing else', async (work) => {
  const queue = S.unsafeMakeQueue()
  const events = recordEvents(queue, 'Failed')
  queue.fork(work.bad('a', 5), { label: 'left' })()
  queue.fork(() => wait(6).then(explode), { label: 'rejection' })()
  await until(10)
  expect(events()).toBe('Failed(left)@5 Failed(rejection)@6')
})

describe.each(FALSY)('%p', (value) => {
  test('is an item, a result, an error, a label and an id like any other', async () => {
    const [ok, bad] = [TE.right(value), TE.left(value)]
    const batcher = S.unsafeMakeBatcher({
      resolve: TE.right<never, unknown[]>,
      requestId: identity,
      resultId: identity
    })
    const pairs: Array<[Step<unknown>, Result]> = [
      [S.traverse(TE.right)([value]), E.right([value])],
      [S.all()([bad]), E.left(value)],
      [S.any()([bad, ok]), E.right(value)],
      [S.race()([ok]), E.right(value)],
      [S.some({ count: 1 })([ok]), E.right([value])],
      [S.partition(TE.left)([value]), E.right({ left: [{ index: 0, item: value, error: value }], right: [] })],
      [
        TE.map((trial: S.TrialResult<unknown, unknown>) => trial.passed && trial.resolvedData)(
          S.trial()([{ task: ok, test: () => true }])
        ),
        E.right([O.some(value)])
      ],
      [S.retrying({})((attempt) => (attempt < 3 ? bad : TE.right(attempt))), E.right(3)],
      [S.labelled(value)(bad), E.left({ label: value, error: value })],
      [S.withTimeout(1, () => value)(S.sleep(Infinity)), E.left(value)],
      [
        S.fromCallback((done) => done(value, value)),
        value === null || value === undefined ? E.right(value) : E.left(value)
      ],
      [batcher.run(value), E.right(value)]
    ]
    for (const [task, expected] of pairs) expect(await task()).toEqual(expected)
  })
})

for (const key of [0, '', '__proto__', 'constructor'])
  timed(`the key ${JSON.stringify(key)} is like any other`, async (work) => {
    await outcomes(...work.each('ab', 10).map(S.unsafeMakeQueue().runWith({ key })))
    await valueOf(S.partition({ key: () => key })(work.each('cd', 10)))
    expect(work.starts).toBe('a@0 b@10 c@20 d@30')
  })

describe.each<[string, (ids: string[]) => Step<string[]>, string]>([
  ['succeeds', TE.right, 'a@100 b@100'],
  ['fails', () => TE.left('e'), '!e@100 !e@100'],
  ['omits an id', () => TE.right(['b']), '!MissingResult@100 b@100']
])('a batch whose resolver %s', (_, answer, expected) => {
  timed('settles only then', async (work) => {
    const resolve = (ids: string[]) => TE.flatMap(work.ok('batch', 100), () => answer(ids))
    const { run } = S.unsafeMakeBatcher({ resolve, requestId: String, resultId: String, maxSize: 2 })
    expect(await outcomes(run('a'), run('b'))).toBe(expected)
  })
})
