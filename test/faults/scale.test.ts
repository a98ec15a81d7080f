// On the real clock, though nothing is timed. How the cost grows in seconds is for the benchmarks.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as Ord from 'fp-ts/Ord'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { brief, combinators, doing, gates, naturals, range, seekers, valueOf, type Result, type Step } from '../support'

// Node's stack holds about 11,000 of the smallest frames, and a recursion would take several for each task.
// Jest makes the full size slow: MANY=300000 npx jest test/faults/scale
const MANY = Number(process.env.MANY ?? 8000)
jest.setTimeout(Math.max(60_000, 2 * MANY))

const instant: Step = async () => E.right(1)
const many = <A>(item: A, count = MANY): A[] => new Array(count).fill(item)

async function tally(results: Array<Promise<Result>>): Promise<Record<string, number>> {
  const counts: Record<string, number> = {}
  for (const name of (await Promise.all(results)).map(brief)) counts[name] = (counts[name] ?? 0) + 1
  return counts
}

describe('there is no recursion on the number of tasks', () => {
  test.each(gates)('jobs that are started or cancelled all at once in %s', async (_, make) => {
    const [open, shut] = [make({ concurrency: 2, paused: true }), make({ concurrency: 1, paused: true })]
    const controller = new AbortController()
    const callback = S.fromCallback<never, number>((done) => done(null, 1))
    const started = many(open.run(callback)).map((task) => task())
    let cancelled: Array<Promise<Result>> = []
    void S.withSignal(controller.signal)(() => (cancelled = many(shut.run(instant)).map((task) => task()))[0])()
    open.resume()
    controller.abort()
    expect(await tally([...started, ...cancelled])).toEqual({ 1: MANY, '!Cancelled': MANY })
  })

  test.each([...combinators, ...seekers.slice(0, 2)])('tasks in %s', async (name, combinator) => {
    let seen = 0
    const task = name === 'some' || name === 'any' ? TE.left(0) : instant
    await combinator({ concurrency: 1, onResult: () => void seen++ })(many(task))()
    expect(seen).toBe(MANY)
  })

  test('losers of a race', async () => {
    const queue = S.unsafeMakeQueue({ paused: true })
    expect(await S.race()([...many(queue.run(instant)), instant])()).toEqual(E.right(1))
    expect(queue.stats()).toMatchObject({ waiting: 0, cancelled: MANY })
  })

  test('tries of a retry, and jobs that each add the next', async () => {
    const { fork, onIdle, stats } = S.unsafeMakeQueue()
    const chain = (n: number): Step<unknown> => doing(() => n < MANY && fork(chain(n + 1))())
    fork(chain(1))()
    await onIdle()
    expect([stats().succeeded, await S.retrying({ attempts: MANY })((n) => TE.left(n))()]).toEqual([MANY, E.left(MANY)])
  })

  test('50,000 callers of onIdle', async () => {
    const { fork, onIdle } = S.unsafeMakeQueue()
    fork(instant)()
    expect(await Promise.all(range(50_000).map(onIdle))).toHaveLength(50_000)
  })
})

describe('a timer still fires during an endless run of', () => {
  const forever =
    (task: Step<unknown>): Step<unknown> =>
    async () => {
      for (;;) if (E.isLeft(await task())) return E.left('stopped')
    }
  test.each<[string, Step<unknown>]>([
    ['zero-delay retries', S.retry({ attempts: Infinity })(TE.left(0))],
    ['instant tasks in forEach', S.forEach(TE.right, { concurrency: 4 })(naturals())],
    ['instant tasks with no limit', S.forEach(TE.right, { concurrency: Infinity })(naturals())],
    ['items with bad keys', S.partition(TE.right, { key: () => NaN })(naturals())],
    ['short runs of all', forever(S.all()([instant]))],
    ...gates.map(([name, make]): [string, Step<unknown>] => [
      `jobs in ${name}`,
      forever(make({ concurrency: 1 }).run(instant))
    ])
  ])('%s', async (_, task) => expect(brief(await pipe(task, S.withTimeout(5))())).toBe('!Timeout'))
})

describe('ten times the backlog is about ten times the comparisons', () => {
  async function comparisons(size: number, termsOf: (n: number) => S.JobOptions, cancel: boolean): Promise<number> {
    let count = 0
    const discipline = S.byOrd(Ord.fromCompare(() => (count++, 0)))
    const queue = S.unsafeMakeQueue({ concurrency: 1, paused: true, discipline })
    const jobs = range(size).map((n) => queue.fork(instant, termsOf(n))())
    if (cancel) for (const n of range(size)) jobs[(n * 7919) % size].cancel()
    await queue.close()
    expect(queue.stats()).toMatchObject(cancel ? { cancelled: size } : { succeeded: size })
    return count
  }
  test.each<[string, (n: number) => S.JobOptions, boolean]>([
    ['plain', () => ({}), false],
    ['rising priorities', (priority) => ({ priority }), false],
    [
      'scattered priorities and ten jobs a key',
      (n) => ({ priority: (n * 7919) % 1009, key: Math.floor(n / 10) }),
      false
    ],
    ['mass cancel', () => ({}), true]
  ])('%s', async (_, termsOf, cancel) => {
    // n log n makes it about 15 times, and a quadratic backlog 100.
    expect((await comparisons(3000, termsOf, cancel)) / (await comparisons(300, termsOf, cancel))).toBeLessThan(20)
  })
})

test('a large backlog on one key settles', async () => {
  const { right } = await valueOf(S.partition(TE.right, { key: () => 'one' })(range(MANY)))
  expect([right.length, right.every((n, index) => n === index)]).toEqual([MANY, true])
})
