// On the real clock, where size must change nothing either. Nothing is timed.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { host } from '../../src/runtime/host'
import { brief, range } from '../support'

const SIZE = 5000

const turn = () => new Promise<void>(host.turn)
const kinds = (results) => [...new Set(results.map(brief))]

type Cancel = (queue: S.Queue, controller: AbortController) => void

describe.each<[string, (signal: AbortSignal) => S.QueueOptions, (signal, tasks) => Array<Promise<unknown>>, Cancel]>([
  ['clear', () => ({}), (_, tasks) => tasks.map((task) => task()), (queue) => queue.clear()],
  ["a queue's signal", (signal) => ({ signal }), (_, tasks) => tasks.map((task) => task()), (_, stop) => stop.abort()],
  [
    'a shared signal',
    () => ({}),
    (signal, tasks) => tasks.map((task) => S.withSignal(signal)(task)()),
    (_, stop) => stop.abort()
  ],
  ['one scope', () => ({}), (signal, tasks) => [S.withSignal(signal)(S.all()(tasks))()], (_, stop) => stop.abort()]
])('thousands of jobs that are cancelled by %s', (name, optionsFor, start, cancel) => {
  async function cancelled() {
    const controller = new AbortController()
    const queue = S.unsafeMakeQueue({ concurrency: 1, paused: true, ...optionsFor(controller.signal) })
    const task = jest.fn(TE.right(1))
    const told = jest.fn()
    const results = Promise.all(
      start(
        controller.signal,
        range(SIZE).map(() => queue.run(task))
      )
    )
    while (queue.stats().waiting < SIZE) await turn()
    queue.subscribe((event) => event._tag === 'Cancelled' && told())()
    cancel(queue, controller)
    return { queue, task, told, results }
  }

  test('have all been reported when the call returns', async () => {
    const { told, results } = await cancelled()
    expect(told).toHaveBeenCalledTimes(SIZE)
    expect([kinds(await results), told.mock.calls.length]).toEqual([['!Cancelled'], SIZE])
  })

  test('are gone at once, and none of them starts', async () => {
    const { queue, task, results } = await cancelled()
    const later = queue.run(TE.right('later'))()
    queue.resume()
    expect(queue.stats()).toMatchObject({ cancelled: SIZE })
    expect([kinds(await results), task.mock.calls]).toEqual([['!Cancelled'], []])
    expect(brief(await later)).toBe(name === "a queue's signal" ? '!QueueClosed' : 'later')
  })
})

test('a task that ends during the abort is still cancelled', async () => {
  const controller = new AbortController()
  const ending = new Promise<E.Either<never, number>>(
    (resolve) => (controller.signal.onabort = () => resolve(E.right(1)))
  )
  const each = range(SIZE).map(S.withSignal(controller.signal)(() => ending))
  let inner: Array<Promise<unknown>> = []
  const outer = S.withSignal(controller.signal)(
    () => ((inner = range(SIZE).map(S.withTimeout('1h')(() => ending))), ending)
  )()
  controller.abort()
  expect(kinds(await Promise.all([...each, ...inner, outer]))).toEqual(['!Cancelled'])
})

test('a timeout over thousands of tasks gives Timeout, once every signal has aborted', async () => {
  let aborted = 0
  const task = S.fromPromise((signal) => new Promise((resolve) => (signal.onabort = () => resolve(aborted++))), String)
  const result = await S.withTimeout(1)(() => Promise.race(range(SIZE).map(task)))()
  expect([brief(result), aborted]).toEqual(['!Timeout', SIZE])
})

test("a task's signal passes for any other", async () => {
  const look = async (signal: AbortSignal) => {
    signal.throwIfAborted()
    return [signal.constructor, Object.getPrototypeOf(signal).constructor.name, AbortSignal.any([signal]).aborted]
  }
  expect(await S.withTimeout('1h')(S.fromPromise(look, String))()).toEqual(E.right([AbortSignal, 'AbortSignal', false]))
})

describe('one of thousands of tasks, which goes on just after the abort,', () => {
  async function wake(then: (signal: AbortSignal) => unknown) {
    const controller = new AbortController()
    const signals: AbortSignal[] = []
    let heard = 0
    const gate = new Promise((open) => (controller.signal.onabort = open))
    async function task(signal: AbortSignal) {
      signals.push(Object.assign(signal, { onabort: () => heard++ }))
      await gate
      return then(signal)
    }
    const results = range(SIZE).map(S.withSignal(controller.signal)(S.fromPromise(task, String)))
    controller.abort('stop')
    expect(kinds(await Promise.all(results))).toEqual(['!Cancelled'])
    return { heard, signals }
  }

  test.each<[string, (signal: AbortSignal) => boolean]>([
    ['aborted', (signal) => !signal.aborted],
    ['reason', (signal) => signal.reason !== 'stop'],
    ['throwIfAborted', (signal) => (signal.throwIfAborted(), true)]
  ])('is stopped by a look at %s', async (_, mayGoOn) => {
    let commits = 0
    const { heard } = await wake((signal) => mayGoOn(signal) && commits++)
    expect([commits, heard]).toEqual([0, SIZE])
  })

  test('has its signal aborted, once, though it ends without a look', async () => {
    const { heard, signals } = await wake(() => undefined)
    expect([heard, signals.every((signal) => signal instanceof AbortSignal && signal.aborted)]).toEqual([SIZE, true])
  })
})

describe.each([100, SIZE])('when its last caller is cancelled with %i others,', (others) => {
  const batched = (work) => S.unsafeMakeBatcher({ resolve: () => work, requestId: Number, resultId: Number }).run(1)

  test.each([
    ['a shared run', (work) => S.share(() => work)()],
    ['a batch', batched]
  ])('%s starts no further task', async (_, wrap) => {
    const controller = new AbortController()
    const write = jest.fn(TE.right([1]))
    const read = new Promise<E.Either<never, 0>>((resolve) => (controller.signal.onabort = () => resolve(E.right(0))))
    const work = TE.flatMap(
      () => read,
      () => S.cancellable(() => write)
    )
    const result = S.withSignal(controller.signal)(S.all()([...range(others).map(() => S.sleep('1h')), wrap(work)]))()
    await turn().then(turn)
    controller.abort()
    await result.then(turn)
    expect(write).not.toHaveBeenCalled()
  })
})
