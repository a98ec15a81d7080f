import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { initialLimit, observe, type AdaptiveLimit } from '../../src/core/adaptive-limit'
import { now, range, takeReports, timed, until, wait } from '../support'

describe('the rule', () => {
  const bounds = { min: 2, max: 100, tolerance: 1.5 }
  let time = 0

  /** One round at each latency. Gives the limit after each. */
  function limits(start: number, latencies: number[], inUse = true): number[] {
    let state: AdaptiveLimit = initialLimit(bounds, start)
    return latencies.map((ran) => {
      if (inUse) state = observe(bounds, state, { _tag: 'LimitInUse' })
      time += ran + 1
      for (const _ of range(Math.max(state.limit, 10)))
        state = observe(bounds, state, { _tag: 'Succeeded', at: time, ran })
      return state.limit
    })
  }

  test('starts within its bounds', () =>
    expect([1, 50, 500, Infinity].map((limit) => initialLimit(bounds, limit).limit)).toEqual([2, 50, 100, 2]))

  test('grows ever faster up to the max, but only while it is in use', () => {
    expect(limits(20, range(8).fill(100))).toEqual([21, 23, 27, 35, 51, 77, 100, 100])
    expect(limits(20, [100, 100], false)).toEqual([20, 20])
  })

  test('cuts in proportion to the latency, and then grows slowly again', () =>
    expect(limits(39, [100, 300, 100, 100])).toEqual([40, 12, 13, 15]))

  test('takes a latency that even the min does not lower for the new normal', () =>
    expect(limits(15, [100, 180, 180, 180, 180, 180, 180])).toEqual([16, 8, 4, 2, 7, 8, 10]))

  test('tries half, once, if it begins at the max', () =>
    expect(limits(100, range(4).fill(100))).toEqual([50, 75, 100, 100]))

  test('loses a slot for each overload, down to the min', () => {
    const after = (count: number) =>
      range(count).reduce((state) => observe(bounds, state, { _tag: 'Overloaded' }), initialLimit(bounds, 10))
    expect([after(3).limit, after(30).limit]).toEqual([7, 2])
  })

  test('does not judge a limit by jobs that started under another', () => {
    let state = observe(bounds, initialLimit(bounds, 10), { _tag: 'LimitInUse' })
    for (const _ of range(10)) state = observe(bounds, state, { _tag: 'Succeeded', at: 100, ran: 100 })
    expect(observe(bounds, state, { _tag: 'Succeeded', at: 900, ran: 850 })).toEqual(state)
  })
})

const LATENCY = 100
const PHASE = 10_000
const CAPACITIES = [40, 10, 40]

/** Keeps the queue busy for three phases. Each reply takes the server 100 ms, give or take `jitter` of that. */
async function drive(kind: 'refuses' | 'queues', concurrency: number, jitter: number) {
  const queue = S.unsafeMakeQueue({ concurrency })
  const stop = S.adaptConcurrency(queue, { max: 200, overloaded: (error) => error === 'busy' })()
  const phases = CAPACITIES.map(() => ({ refused: 0, latencies: [] as number[] }))
  const phase = () => Math.min(Math.floor(now() / PHASE), 2)
  const line: Array<() => void> = []
  let [serving, calls] = [0, 0]

  async function request() {
    const startedAt = now()
    if (serving < CAPACITIES[phase()] && line.length === 0) serving++
    else if (kind === 'queues') await new Promise<void>((admit) => line.push(admit))
    else return wait(1).then(() => (phases[phase()].refused++, E.left('busy')))
    await wait(Math.round((LATENCY * (1 + jitter * (((calls++ * 37) % 101) / 50 - 1))) / 10) * 10)
    for (serving--; serving < CAPACITIES[phase()] && line.length > 0; serving++) line.shift()?.()
    if (now() < 3 * PHASE) phases[phase()].latencies.push(now() - startedAt)
    return E.right(0)
  }

  await Promise.all(
    range(250).map(async () => {
      while (now() < 3 * PHASE) await queue.run(() => (now() < 3 * PHASE ? request() : TE.right(0)()))()
    })
  )
  stop()
  return phases.map(({ refused, latencies }, index) => ({
    ofBest: latencies.length / ((CAPACITIES[index] * PHASE) / LATENCY),
    refused: refused / (refused + latencies.length),
    median: latencies.sort((a, b) => a - b)[latencies.length >> 1]
  }))
}

describe.each([
  ['refuses', 10, 0],
  ['refuses', 40, 0.3],
  ['queues', 10, 0],
  ['queues', 40, 0.3]
] as const)('a server that %s the excess, from a limit of %i, with a jitter of %f', (kind, concurrency, jitter) => {
  timed('gets 90% of the best throughput as its capacity goes 40, 10, 40', async () => {
    const phases = await drive(kind, concurrency, jitter)
    for (const { ofBest, refused, median } of phases) {
      // The manual gives these figures.
      expect(ofBest).toBeGreaterThan(0.9)
      expect(refused).toBeLessThan(0.05)
      expect(median).toBeLessThanOrEqual(1.2 * LATENCY)
    }
  })
})

timed('timeouts lower the limit, other failures do not, and it can be stopped', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 8, timeout: 10 })
  const stop = S.adaptConcurrency(queue, { max: 10 })()
  const tasks = [work.polite('a'), S.withTimeout(5)(work.polite('b')), work.bad('c')]
  await Promise.all(tasks.map((task) => queue.run(task)()))
  stop()
  await queue.run(work.polite('d'))()
  expect(queue.stats().concurrency).toBe(6)
})

timed('jobs of several slots count as using the limit', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 3 })
  S.adaptConcurrency(queue, { min: 2, max: 10 })()
  range(60).forEach(queue.fork(work.ok('a', 10), { slots: 2 }))
  await queue.onIdle()
  expect(queue.stats().concurrency).toBe(10)
})

timed('bad arguments are reported, and change nothing', async () => {
  const queue = S.unsafeMakeQueue({ concurrency: 50 })
  for (const [given, options] of [
    [queue, { min: 5, max: 2 }],
    [queue, {}],
    [S.unsafeMakeWorkerPool([]), { max: 2 }]
  ])
    S.adaptConcurrency(given as never, options as never)()()
  await until(1)
  expect(takeReports().map((error) => (error as Error).message.split(':')[0])).toEqual(['min', 'max', 'queue'])
  expect(queue.stats().concurrency).toBe(50)
})
