// A queue at the top of a module outlives each test's fake timers.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { loadWithoutAsyncHooks, outcomes } from '../support'

afterEach(() => jest.useRealTimers())

function newClockAt(time: number): void {
  jest.useRealTimers()
  jest.useFakeTimers()
  jest.advanceTimersByTime(time)
}

describe.each([
  ['behind', 500],
  ['ahead of', 5000]
])('on a clock that is %s the last one', (_, start) => {
  test('a job that was waiting waits for the rest of its time', async () => {
    newClockAt(1000)
    const queue = S.unsafeMakeQueue({ spacing: 100 })
    await queue.run(TE.right('a'))()
    jest.advanceTimersByTime(30)
    const result = outcomes(queue.run(TE.right('b')))
    newClockAt(start)
    expect(queue.stats().waiting).toBe(1)
    await jest.advanceTimersByTimeAsync(100)
    expect(await result).toBe(`b@${start + 70}`)
  })

  test('each deadline is met, and events tell the new time', async () => {
    newClockAt(1000)
    const queue = S.unsafeMakeQueue({ paused: true })
    queue.stats()
    newClockAt(start)
    const event = queue.once('QueueTimedOut')()
    const results = outcomes(...[200, 100].map((queueTimeout) => queue.runWith({ queueTimeout })(TE.right(1))))
    await jest.advanceTimersByTimeAsync(300)
    expect(await results).toBe(`!QueueTimeout@${start + 200} !QueueTimeout@${start + 100}`)
    expect((await event).at).toBe(start + 100)
  })
})

test('a fake clock that is moved synchronously has its effect at once', () => {
  jest.useFakeTimers()
  const queue = S.unsafeMakeQueue({ paused: true, queueTimeout: 100 })
  queue.fork(TE.right(1))()
  jest.advanceTimersByTime(100)
  expect(queue.stats().timedOut).toBe(1)
})

test('timers of an unknown kind, which ring with no clock moving, are believed', async () => {
  // A copy, since the library remembers how far such timers have run ahead.
  const { unsafeMakeQueue } = loadWithoutAsyncHooks()
  const rings: Array<() => void> = []
  const spies = [
    jest.spyOn(performance, 'now').mockReturnValue(0),
    jest.spyOn(globalThis, 'setTimeout').mockImplementation((ring) => rings.push(ring) as never)
  ]
  const queue = unsafeMakeQueue({ spacing: 1000 })
  for (let count = 0; count < 3; count++) queue.fork(() => new Promise<never>(() => undefined))()
  async function agesAfterRing(): Promise<number[]> {
    rings.at(-1)?.()
    await new Promise(setImmediate)
    return queue.running().map(({ ran }) => ran)
  }
  const ages = [await agesAfterRing(), await agesAfterRing()]
  for (const spy of spies) spy.mockRestore()
  expect(ages).toEqual([
    [1000, 0],
    [2000, 1000, 0]
  ])
})
