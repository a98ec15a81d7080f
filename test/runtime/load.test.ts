// Real timers and turns, under a clock that moves only when a test says that time has passed.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { host } from '../../src/runtime/host'
import { brief, naturals, range, valueOf } from '../support'
import { everyHost, hideGlobal, load, microtasks, useHandClock } from './hosts'

const clock = useHandClock()

const turn = () => new Promise<void>(host.turn)
beforeEach(() => turn().then(turn))

/** Succeeds at once, having kept the processor for so long. */
const busy =
  (ms: number, value: unknown = 0) =>
  async () => ((clock.time += ms), E.right(value))

/** The longest time between two turns of the event loop, until the task has ended. */
async function longestStall(task: () => Promise<unknown>): Promise<number> {
  let [longest, done, since] = [0, false, clock.time]
  void task().then(() => (done = true))
  while (!done) {
    await turn()
    longest = Math.max(longest, clock.time - since)
    since = clock.time
  }
  return longest
}

describe('a turn', () => {
  afterEach(() => jest.useRealTimers())

  test.each([...everyHost, 'no MessageChannel'])('comes after microtasks, even under fake timers: %s', async (name) => {
    const fresh = load<{ host: typeof host }>('host', name === 'no MessageChannel' ? 'a browser' : name).host
    jest.useFakeTimers()
    const undo = name === 'no MessageChannel' ? hideGlobal('MessageChannel') : undefined
    const came = jest.fn()
    const coming = new Promise<void>(fresh.turn).then(came)
    undo?.()
    await microtasks()
    expect(came).not.toHaveBeenCalled()
    await coming
  })
})

describe('the event loop turns within a few slices during', () => {
  const ms = 1 / 128
  const loop = (task) => async () => {
    for (const _ of range(8000)) await task()
  }
  async function* slowly() {
    for (const n of range(8000)) yield n
  }
  test.each<[string, () => Promise<unknown>]>([
    ['a run', S.traverse(() => busy(ms), { concurrency: 4 })(range(8000))],
    ['a lazy run with no limit', S.traverse(() => busy(ms / 2))({ [Symbol.iterator]: () => range(16_000).values() })],
    ['slow tasks after quick ones', S.traverse((n: number) => busy(n < 200 ? 0 : 10), { concurrency: 1 })(range(270))],
    ['a run over an async source', S.traverse(() => busy(ms))({ [Symbol.asyncIterator]: slowly })],
    ['a run of slow tasks', S.traverse(() => busy(5), { concurrency: 1 })(range(20))],
    ['a loop of short runs', loop(S.all()([busy(ms)]))],
    ['a loop of jobs', loop(S.unsafeMakeQueue().run(busy(ms)))],
    ['a repeat', S.repeat({ times: 8000 })(busy(ms))]
  ])('%s', async (_, task) => expect(await longestStall(task)).toBeLessThanOrEqual(20))
})

describe('load changes no result:', () => {
  const slowFailure = () => microtasks().then(() => E.left('slow failure'))

  test('a race after a long pause has the same winner', async () => {
    await S.all()([busy(0)])()
    clock.time += 500
    expect(brief(await S.race()([slowFailure, busy(0, 'cache')])())).toBe('cache')
  })

  test('all of a collection starts before an outcome is heard', async () => {
    let started = 0
    await S.race()(range(5000).map(() => () => (started++, busy(0.01)())))()
    expect(started).toBe(5000)
  })

  test('as much of a lazy source starts on a slow host as on a quick one', async () => {
    async function starts(ms: number): Promise<number> {
      let started = 0
      await S.traverse(() => () => ((clock.time += ms), started++, TE.left(0)()))(naturals())()
      return started
    }
    expect(await starts(1)).toBe(await starts(0))
  })

  test.each([10, 1024, 1025, 20_000])('the %i requests of one traverse go in one batch', async (count) => {
    const resolve = jest.fn(TE.right<never, number[]>)
    const { run } = S.unsafeMakeBatcher({ resolve, requestId: Number, resultId: Number })
    const stop = new AbortController()
    const hog = S.withSignal(stop.signal)(S.forEach(() => busy(5), { concurrency: 1 })(naturals()))()
    await S.traverse((id: number) => TE.flatMap(busy(1), () => run(id)))(range(count))()
    stop.abort()
    await hog
    expect(resolve.mock.calls).toEqual([[range(count)]])
  })
})

test('a run that hogs the processor holds up neither another queue nor a batch for long', async () => {
  const stop = new AbortController()
  const hog = S.withSignal(stop.signal)(S.forEach(() => busy(5), { concurrency: 1 })(naturals()))()
  const { run } = S.unsafeMakeQueue({ concurrency: 100 })
  const batcher = S.unsafeMakeBatcher({ resolve: TE.right<never, number[]>, requestId: Number, resultId: Number })
  const since = clock.time
  await Promise.all(range(300).map(run(() => turn().then(E.right))))
  await batcher.run(1)()
  stop.abort()
  await hog
  expect(clock.time - since).toBeLessThan(100)
})

describe('timers that are late', () => {
  const stall = () => void (clock.time += 1000)
  /** Arrives through the event loop, in the turn in which timers of 1 ms have rung. */
  const reply = () =>
    new Promise<E.Either<never, string>>((resolve) => setTimeout(() => setImmediate(resolve, E.right('reply')), 0))

  test.each<[string, (task) => () => Promise<E.Either<unknown, unknown>>]>([
    ['withTimeout', S.withTimeout(1)],
    ["a queue's timeout", (task) => S.unsafeMakeQueue({ timeout: 1 }).run(task)],
    ['a sleep in a race', (task) => S.race()([task, S.sleep(1)])]
  ])('lose to a reply that has arrived: %s', async (_, limit) => {
    const arriving = reply()
    const result = limit(() => arriving)()
    stall()
    expect(brief(await result)).toBe('reply')
  })

  test('of the same time fire in the order they were set', async () => {
    const result = S.some({ count: 3 })([1, 2, 3].map((n) => TE.as(S.sleep(1), n)))()
    await microtasks()
    stall()
    expect(brief(await result)).toBe('[1 2 3]')
  })

  test('fire in the order of their times', async () => {
    const { run } = S.unsafeMakeQueue({ timeout: 3 })
    const results = [run(S.sleep(4))()]
    clock.time += 2
    results.push(run(S.sleep(2))(), S.withTimeout(3)(S.all()([S.sleep(1)]))())
    stall()
    for (const end = Date.now() + 10; Date.now() < end;);
    expect((await Promise.all(results)).map(brief)).toEqual(['!Timeout', 'undefined', '[undefined]'])
  })
})

describe('thousands of timers', () => {
  const live = () => process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length
  let stop: AbortController
  const many = () => range(5000).map((n) => S.withSignal(stop.signal)(S.sleep(60_000 - n))())
  beforeEach(() => void (stop = new AbortController()))

  test('leave none behind when they are cancelled', async () => {
    const before = live()
    for (let round = 0; round < 2; round++, stop = new AbortController()) {
      const sleeping = many()
      expect(live()).toBe(before + 5000)
      stop.abort()
      await Promise.all(sleeping)
      expect(live()).toBe(before)
    }
  })

  test('hold up no shorter wait, even one behind a wait that was cancelled', async () => {
    const long = many()
    const [ended, short] = [S.withTimeout(1)(busy(0))(), S.sleep(5)()]
    await ended
    clock.time += 5
    expect(brief(await short)).toBe('undefined')
    stop.abort()
    await Promise.all(long)
  })
})

test('a real timer that rings early waits for the rest', async () => {
  const slept = jest.fn()
  const sleeping = S.sleep(1)().then(slept)
  await new Promise((resolve) => setTimeout(resolve, 5))
  expect(slept).not.toHaveBeenCalled()
  clock.time += 1
  await sleeping
})

describe('limits count from the real call,', () => {
  test('after a slow listener', async () => {
    const queue = S.unsafeMakeQueue({ spacing: 10, timeout: 10 })
    queue.subscribe((event) => void (event._tag === 'Started' && (clock.time += 50)))()
    expect(await valueOf(queue.run(() => new Promise((done) => setTimeout(done, 3, E.right(1)))))).toBe(1)
    queue.fork(busy(0))()
    expect(queue.stats().limitedBy).toBe('spacing')
    queue.clear()
  })

  test('after a job that forks and then works', async () => {
    const queue = S.unsafeMakeQueue({ rate: { limit: 3, per: 50 } })
    const child = jest.fn(busy(0))
    await queue.run(() => (range(9).forEach(queue.fork(child)), busy(55)()))()
    expect(child).toHaveBeenCalledTimes(3)
    queue.clear()
  })
})

test('thousands of jobs whose time to wait is long over all time out, oldest first', async () => {
  const queue = S.unsafeMakeQueue({ paused: true, queueTimeout: 20 })
  const order: number[] = []
  const results = range(5000).map(
    (n) => (
      (clock.time += 1 / 500),
      queue
        .run(busy(0))()
        .finally(() => order.push(n))
    )
  )
  clock.time += 1000
  expect(new Set((await Promise.all(results)).map(brief))).toEqual(new Set(['!QueueTimeout']))
  expect(order).toEqual(range(5000))
})
