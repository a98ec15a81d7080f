// Options are checked however the object holds them, and read only once.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import * as SR from 'fp-ts-scheduler/ReaderTaskEither'
import { brief, errorOf, outcomes, timed } from '../support'

const holders: Record<string, (fields: object) => never> = {
  inherited: (fields) => Object.create(fields),
  "a class's getters": (fields) => {
    class Config {}
    for (const [name, value] of Object.entries(fields))
      Object.defineProperty(Config.prototype, name, { get: () => value })
    return new Config() as never
  },
  'not enumerable': (fields) =>
    Object.defineProperties(
      {},
      Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, { value }]))
    ) as never,
  'a proxy': (fields) => new Proxy({}, { get: (_, name) => fields[name] }) as never
}

const task = TE.right(1)

describe.each(Object.entries(holders))('options that are %s', (_, hold) => {
  test.each<[string, () => Promise<never>]>([
    ['concurrency', () => S.traverse(TE.right, hold({ concurrency: NaN }))([1])()],
    ['concurrency', () => TE.fromIOEither(S.makeQueue(hold({ concurrency: 0 })))()],
    ['rate.limit', () => TE.fromIOEither(S.makeQueue({ rate: hold({ limit: NaN, per: 1 }) }))()],
    ['priority', () => S.unsafeMakeQueue().runWith(hold({ priority: NaN }))(task)()],
    ['attempts', () => S.retry(hold({ attempts: 0 }))(task)()],
    ['label', () => S.withTimeout(1, hold({ label: 1 }))(task)()]
  ] as never)('are refused for a bad %s', async (name, run) =>
    expect(await errorOf(run)).toMatchObject({ _tag: 'InvalidOptions', message: expect.stringMatching(`^${name}: `) })
  )

  test('are judged alike by the codec', () =>
    expect([1, NaN].map((concurrency) => S.Limits.is(hold({ concurrency })))).toEqual([true, false]))

  timed('hold when they are good', async (work) => {
    await S.all(hold({ concurrency: 1 }))(work.each('ab', 10))()
    expect(work.starts).toBe('a@0 b@10')
  })
})

timed('a later change to the options changes nothing', async (work) => {
  const rate = [{ limit: 1, per: 10 }]
  const [limits, tries, label] = [{ concurrency: 1, rate }, { attempts: 2 }, { label: 'first' }]
  const [all, retry, timeout] = [S.all(limits), S.retry(tries), S.withTimeout(1, label)]
  limits.concurrency = tries.attempts = rate[0].limit = NaN
  label.label = 'second'
  rate.push({ limit: 1, per: 1000 })
  expect(await outcomes(all(work.each('ab')), retry(work.bad('c')))).toBe('[a b]@10 !c@0')
  expect(work.order).toBe('a c c b')
  expect(await errorOf(timeout(S.sleep(5)))).toMatchObject({ label: 'first' })
})

test('a getter is read once', () => {
  const get = jest.fn().mockReturnValueOnce(2).mockReturnValue(NaN)
  const queue = S.unsafeMakeQueue(Object.defineProperty({}, 'concurrency', { get, enumerable: true }))
  expect([queue.stats().concurrency, get.mock.calls.length]).toEqual([2, 1])
})

test("a breaker's onChange may be a method", async () => {
  class Config {
    readonly failures = 1
    readonly openFor = 1000
    #states: string[] = []
    onChange(state: string) {
      this.#states.push(state)
    }
    seen() {
      return this.#states
    }
  }
  const config = new Config()
  await S.unsafeMakeBreaker(config).run(TE.left('down'))()
  expect(config.seen()).toEqual(['open'])
})

describe('what is no queue', () => {
  const batcherOn = (queue) =>
    S.makeBatcher({ resolve: TE.right<never, number[]>, requestId: Number, resultId: Number, queue })

  test('is refused if it is a worker pool', async () => {
    const pool = S.unsafeMakeWorkerPool([TE.right])
    const errors = [
      await errorOf(TE.fromIOEither(batcherOn(pool))),
      await errorOf(S.limit(TE.right, pool as never)(1)),
      await errorOf(SR.limit(() => () => task, pool as never)()({})),
      await errorOf(SR.inQueue(pool as never)(() => task)({}))
    ]
    for (const error of errors) expect(error).toMatchObject({ message: expect.stringContaining('expected a queue') })
  })

  test('gives a Defect if it answers a batch with a value of its own', async () => {
    const impostor = { run: () => task, runWith: () => () => task }
    expect(brief(await TE.flatMap(TE.fromIOEither(batcherOn(impostor)), ({ run }) => run(1))())).toBe('!Defect')
  })
})
