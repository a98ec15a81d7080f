import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as T from 'fp-ts/Task'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { Endless, simulate, Stuck } from 'fp-ts-scheduler/testing'

const DAY = 86_400_000
const never: TE.TaskEither<never, never> = () => new Promise(() => undefined)
const clocks = () => [setTimeout, setImmediate, Date, performance, performance.now, process.hrtime, AbortSignal.timeout]
const real = clocks()

afterEach(() => clocks().forEach((each, index) => expect(each).toBe(real[index])))

test('a day of retries gives its result and a day of elapsed time', async () => {
  const task = pipe(TE.left('down'), S.retry({ attempts: 25, delay: '1h' }))
  expect(await simulate(task)).toEqual({ result: E.left('down'), elapsed: DAY, pendingTimers: 0 })
})

test('T.delay, setImmediate, Date and performance.now are virtual', async () => {
  const task = pipe(
    TE.fromTask(T.delay(500)(() => new Promise((resolve) => setImmediate(resolve)))),
    TE.map(() => [Date.now(), performance.now()])
  )
  expect((await simulate(task, { date: new Date(1000) })).result).toEqual(E.right([1500, 500]))
})

test('AbortSignal.timeout is virtual', async () => {
  const { result, elapsed } = await simulate(() => S.withSignal(AbortSignal.timeout(DAY))(never)())
  expect(result).toMatchObject(E.left({ _tag: 'Cancelled', reason: { name: 'TimeoutError' } }))
  expect(elapsed).toBe(DAY)
})

test('a wait beyond the longest timer is not taken for stuck', async () => {
  expect(await simulate(S.sleep('3650d'))).toMatchObject({ result: E.right(undefined), elapsed: 3650 * DAY })
})

test('timers that outlive the task are counted', async () => {
  const task = pipe(TE.fromTask(T.delay(5000)(T.of(1))), S.withTimeout(100))
  expect(await simulate(task)).toEqual({ result: E.left(new S.Timeout(100)), elapsed: 100, pendingTimers: 1 })
})

test.each<[string, TE.TaskEither<unknown, unknown>]>([
  ['a promise that never settles', never],
  ['sleeps without end', S.all()([S.sleep(Infinity), S.sleep(Infinity)])],
  ['a paused queue', () => S.unsafeMakeQueue({ paused: true }).run(TE.of(1))()],
  [
    'a job that waits for its own slot',
    () => pipe(S.unsafeMakeQueue({ concurrency: 1 }), (q) => q.run(q.run(never)))()
  ],
  ['a simulation inside the simulation', TE.fromTask(() => simulate(TE.of(1)))]
])('%s is Stuck, at the time it got stuck', async (_, task) => {
  const { result, elapsed } = await simulate(TE.flatMap(S.sleep(70), () => task))
  expect({ result, elapsed }).toEqual({ result: E.left(new Stuck(70)), elapsed: 70 })
  await simulate(TE.of('after any that waits its turn'))
})

test('endless retries with a delay are Endless', async () => {
  const task = pipe(TE.left('down'), S.retry({ attempts: Infinity, delay: 10 }))
  expect((await simulate(task, { maxSteps: 50 })).result).toEqual(E.left(new Endless(500, 50)))
})

test('endless retries without a delay are Endless, and are stopped', async () => {
  let tries = 0
  const failed = Promise.resolve(E.left('down'))
  const task = pipe(() => (tries++, failed), S.retry({ attempts: Infinity }))
  expect((await simulate(task, { maxSteps: 1 })).result).toEqual(E.left(new Endless(0, 1)))
  const triesAtTheEnd = tries
  await new Promise((resolve) => setImmediate(resolve))
  expect(tries).toBe(triesAtTheEnd)
})

test('work that waits for the event loop is not stuck, and no timer overtakes it', async () => {
  const task: TE.TaskEither<unknown, unknown> = () => {
    const resolve = (ids: ReadonlyArray<number>) => TE.of(ids)
    const batcher = S.unsafeMakeBatcher({ resolve, requestId: (id) => id, resultId: (id) => id, maxWait: 0 })
    return pipe([1, 2, 3, 4], TE.traverseSeqArray(batcher.run), S.withTimeout(1))()
  }
  expect(await simulate(task)).toEqual({ result: E.right([1, 2, 3, 4]), elapsed: 0, pendingTimers: 0 })
})

test('a throw in the task or in a timer is a Defect', async () => {
  const boom = (): never => {
    throw new Error('boom')
  }
  const defect = E.left(new S.Defect(new Error('boom')))
  expect((await simulate(boom)).result).toEqual(defect)
  expect((await simulate(() => (setTimeout(boom, 5), never()))).result).toEqual(defect)
})

test('calls that overlap each get a clock of their own', async () => {
  const simulations = await Promise.all([300, 100, 200].map((ms) => simulate(S.sleep(ms))))
  expect(simulations.map(({ elapsed }) => elapsed)).toEqual([300, 100, 200])
})

test('fake timers that are installed already are refused, and left alone', async () => {
  jest.useFakeTimers()
  try {
    const theirs = setTimeout
    await expect(simulate(TE.of(1))).rejects.toThrow('jest.useRealTimers()')
    expect(setTimeout).toBe(theirs)
  } finally {
    jest.useRealTimers()
  }
})

test('bad arguments are refused by name', async () => {
  await expect(simulate(TE.of(1), { maxSteps: 0 })).rejects.toThrow('maxSteps: expected a whole number')
  await expect(simulate(TE.of(1), { date: new Date(NaN) })).rejects.toThrow('date: expected a Date')
  await expect(simulate(TE.of(1), { steps: 1 } as never)).rejects.toThrow('unknown option "steps"')
  await expect(simulate(TE.of(1)() as never)).rejects.toThrow('task: expected a TaskEither, not yet called')
})
