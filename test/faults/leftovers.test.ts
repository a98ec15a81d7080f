// Every `timed` test also checks that the library has left no timer.
import { getEventListeners } from 'node:events'
import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import * as E from 'fp-ts/Either'
import { identity, pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, gates, naturals, outcomes, range, seekers, timed, valueOf, type Step } from '../support'

type Wrap = (task: Step<unknown>) => Step<unknown>
const MINUTE = 60_000

describe('no timer outlives its work', () => {
  const wraps: Array<readonly [string, Wrap]> = [
    ['withTimeout', S.withTimeout(MINUTE)],
    ['a race with a sleep', (task) => S.race()([task, S.sleep(MINUTE)])],
    ['a race with a retry', (task) => S.race()([task, S.retry({ delay: MINUTE })(TE.left(0))])],
    ...seekers.map(([name, seek]): [string, Wrap] => [
      name,
      (task) => seek({ concurrency: 2, spacing: MINUTE })([task, task])
    ]),
    ...gates.map(([name, make]): [string, Wrap] => [
      name,
      (task) => make({ concurrency: 1, timeout: MINUTE, queueTimeout: MINUTE, spacing: MINUTE }).run(task)
    ])
  ]
  for (const [name, wrap] of wraps) {
    timed(`${name}, after a success`, async (work) =>
      expect(await outcomes(wrap(work.ok('a', 10)))).toMatch(/^\[?a]?@10$/)
    )
    timed(`${name}, after an abort`, async (work) =>
      expect(await outcomes(pipe(work.polite('a'), wrap, S.withSignal(abortAt(10))))).toBe('!Cancelled@10')
    )
  }
})

timed('a shared signal has one listener at most, and none afterwards', async (work) => {
  const { signal } = new AbortController()
  const queue = S.unsafeMakeQueue({ signal })
  const tasks = range(20).map((n) => (n % 2 ? work.ok : work.bad)(n, 10 * n))
  const results = outcomes(...tasks.map(S.withSignal(signal)).map(S.withTimeout(95)), ...tasks.map(queue.run))
  expect(getEventListeners(signal, 'abort')).toHaveLength(1)
  await results
  expect(getEventListeners(signal, 'abort')).toHaveLength(0)
})

test.each(gates)('a job that waits for its time in %s keeps the process alive, until it leaves', async (_, make) => {
  const liveTimers = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length
  const { run, clear } = make({ concurrency: 1, spacing: '1h' })
  await run(TE.right(1))()
  const before = liveTimers()
  void run(TE.right(2))()
  expect(liveTimers()).toBe(before + 1)
  clear()
  expect(liveTimers()).toBe(before)
})

describe('nothing is kept of finished work', () => {
  setFlagsFromString('--expose-gc')
  const collect: () => void = runInNewContext('gc')
  let refs: Array<WeakRef<object>>
  const watched = <A extends object>(value: A): A => (refs.push(new WeakRef(value)), value)
  const task = (): Step<unknown> => watched(async () => E.right(watched({})))

  async function survivors(allowed = 0): Promise<number> {
    const count = () => (collect(), refs.filter((ref) => ref.deref() !== undefined).length)
    // A function that V8 is compiling on another thread holds on to its last arguments for a moment.
    for (let tries = 0; tries < 50; tries++) {
      await new Promise((resolve) => setTimeout(resolve, tries))
      if (count() <= allowed) break
    }
    return count()
  }
  beforeEach(() => (refs = []))

  test('by a queue, a pool or a batcher', async () => {
    const alive = gates.map(([, make]) => make({ concurrency: 2, timeout: MINUTE, rate: { limit: 999, per: MINUTE } }))
    const keyed = S.unsafeMakeQueue({ concurrency: 2, discipline: S.lifo })
    const runs = [
      ...alive.map(({ run }) => run),
      (each: Step<unknown>) => keyed.runWith({ key: 1, data: watched({}) })(each)
    ]
    for (const run of runs) await outcomes(...range(50).map(task).map(run))
    expect(await survivors()).toBe(0)
    expect([...alive, keyed].map(({ stats }) => stats().succeeded)).toEqual([50, 50, 50, 50, 50])
  })

  test('by forEach or stream on an endless source', async () => {
    const f = (n: number) => (n < 500 ? task() : S.sleep(Infinity))
    const drain = async () => {
      for await (const _ of S.stream(f, { concurrency: 4 })(naturals()));
      return E.right(NaN)
    }
    async function count(): Promise<E.Either<never, number>> {
      while (refs.length < 2000) await new Promise(setImmediate)
      return E.right(await survivors(1))
    }
    // The loop above may hold its last element.
    expect(await valueOf(S.race()([S.forEach(f, { concurrency: 4 })(naturals()), drain, count]))).toBeLessThanOrEqual(1)
  })
})

describe('time', () => {
  afterEach(() => jest.useRealTimers())

  test('fake timers may be installed after the import', async () => {
    const { run } = S.unsafeMakeBatcher({
      resolve: TE.right<never, number[]>,
      requestId: identity,
      resultId: identity,
      maxWait: 20
    })
    const queue = S.unsafeMakeQueue({ spacing: 20 })
    jest.useFakeTimers()
    const seen = jest.fn()
    const tasks = [
      run(1),
      S.sleep(20),
      S.withTimeout(20)(S.sleep(99)),
      S.traverse(queue.run)([TE.right(1), TE.right(2)])
    ]
    for (const each of tasks) void each().then(seen)
    await jest.advanceTimersByTimeAsync(19)
    expect(seen).toHaveBeenCalledTimes(0)
    await jest.advanceTimersByTimeAsync(1)
    expect([seen.mock.calls.length, jest.getTimerCount()]).toEqual([4, 0])
  })

  test('a jump of the wall clock changes nothing', async () => {
    jest.useFakeTimers()
    const { fork, stats } = S.unsafeMakeQueue({ spacing: 100 })
    fork(TE.right(1))()
    jest.setSystemTime(Date.now() + 1e9)
    fork(TE.right(2))()
    expect(stats().waiting).toBe(1)
    jest.setSystemTime(0)
    await jest.advanceTimersByTimeAsync(100)
    expect(stats().succeeded).toBe(2)
  })

  timed('waits beyond 2^31-1 ms are honoured', async (work) => {
    const long = 2 ** 32
    const stuck = work.polite('stuck')
    const waits = [
      S.sleep(long),
      S.withTimeout(long)(stuck),
      S.retry({ attempts: 2, delay: long })(TE.left('e')),
      S.all({ spacing: long })(work.each('ab')),
      S.unsafeMakeQueue({ timeout: long }).run(stuck),
      S.unsafeMakeQueue({ paused: true, queueTimeout: long }).run(stuck),
      S.unsafeMakeBatcher({
        resolve: TE.right<never, number[]>,
        requestId: identity,
        resultId: identity,
        maxWait: long
      }).run(1)
    ]
    expect((await outcomes(...waits)).match(/@\d+/g)).toEqual(waits.map(() => `@${long}`))
  })
})
