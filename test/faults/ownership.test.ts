// Who a task, an error or a failure belongs to.
import { getEventListeners } from 'node:events'
import * as E from 'fp-ts/Either'
import { identity, pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import {
  abortAt,
  boom,
  doing,
  errorOf,
  explode,
  outcomes,
  range,
  takeReports,
  timed,
  timeOf,
  toArray
} from '../support'
import { until, wait, Work, type Step } from '../support'
import { loadWithoutAsyncHooks } from '../support/library'

type Wrap = (task: Step<unknown>) => Step<unknown>

const lateThrow: Step<never> = () => wait(20).then(explode)

describe('with awaitLeftovers', () => {
  const ways: Array<[string, Wrap]> = [
    ['an inner timeout', S.withTimeout(10)],
    ['a race', (task) => S.race()([task, S.sleep(10)])],
    ['an inner queue', (task) => S.unsafeMakeQueue({ timeout: 10 }).run(task)],
    ['a run that has ended', (task) => S.allSettled()([S.withTimeout(10)(task)])],
    ['a clean-up', (task) => S.uncancellable(S.withTimeout(10)(task))]
  ]
  for (const [name, giveUp] of ways) {
    timed(`a queue's slot and close wait for what ${name} left`, async (work) => {
      const queue = S.unsafeMakeQueue({ concurrency: 1, awaitLeftovers: true })
      const answered = work.each('ab', 100).map((task) => timeOf(queue.run(giveUp(task))()))
      expect(await Promise.all([...answered, timeOf(queue.close())])).toEqual([10, 110, 200])
    })

    timed(`a combinator's key waits for what ${name} left`, async (work) => {
      await S.partition(giveUp, { key: () => 1, awaitLeftovers: true })(work.each('ab', 100))()
      expect(work.starts).toBe('a@0 b@100')
    })
  }

  timed('after grace they count as abandoned, and a run that has its answer keeps no timer for it', async (work) => {
    const { run, stats } = S.unsafeMakeQueue({ concurrency: 1, awaitLeftovers: true, grace: 30 })
    await outcomes(run(S.withTimeout(10)(work.ok('a', 100))), run(work.ok('b')))
    expect([work.starts, stats().abandoned]).toEqual(['a@0 b@40', 1])
    await until(101)
    expect(stats().abandoned).toBe(0)
    await S.allSettled({ awaitLeftovers: true, grace: '1h' })([S.withTimeout(1)(work.ok('c', Infinity))])()
  })

  timed('forked and shared work is no leftover', async (work) => {
    const { run, onIdle } = S.unsafeMakeQueue({ awaitLeftovers: true })
    const forked = S.unsafeMakeQueue().fork(work.ok('a', 100))
    await run(S.withTimeout(10)(S.all()([() => forked().result(), S.share(work.ok)('b', 100)])))()
    expect(await timeOf(onIdle())).toBe(10)
  })

  timed("a pool's worker stays busy", async (work) => {
    const worker = (name: string) => S.withTimeout(10)(work.ok(name, 100))
    await outcomes(...['a', 'b'].map(S.unsafeMakeWorkerPool([worker], { awaitLeftovers: true }).run))
    expect(work.starts).toBe('a@0 b@100')
  })
})

describe('a cancellation', () => {
  timed('withdraws an offer, though a sibling makes room for it', async (work) => {
    const { fork, run, offer, onIdle } = S.unsafeMakeQueue({ concurrency: 1, capacity: 1 })
    fork(work.ok('a', 20))()
    const guard = S.withSignal(abortAt(10))
    await outcomes(guard(run(work.ok('b'))), guard(offer(work.ok('c'))))
    await onIdle()
    expect(work.starts).toBe('a@0')
  })

  timed("takes a caller's request out of its batch, though another has its id", async () => {
    const resolve = jest.fn(TE.right<never, string[]>)
    const { run } = S.unsafeMakeBatcher({ resolve, requestId: () => 1, resultId: () => 1, maxWait: 20 })
    expect(await outcomes(S.withTimeout(10)(run('withdrawn')), run('wanted'))).toBe('!Timeout@10 wanted@20')
  })

  for (const [host, L] of [
    ['Node', S],
    ['a browser', loadWithoutAsyncHooks()]
  ] as const)
    timed(`does not reach a bound release, in ${host}`, async () => {
      const work = new Work(L)
      const program = L.scoped((bind) =>
        L.bracket(
          TE.right(1),
          () => bind(L.sleep(100)),
          () => L.withTimeout(50)(bind(work.polite('release', 5)))
        )
      )
      await L.withTimeout(10)(program)()
      await until(20)
      expect([work.starts, work.aborts]).toEqual(['release@10', ''])
    })

  timed('closes a web stream that has gone quiet', async () => {
    const cancel = jest.fn()
    const quiet = new ReadableStream({ start: (controller) => controller.enqueue(1), cancel })
    await pipe(quiet, S.forEach(TE.right, { concurrency: 2 }), S.withTimeout(10))()
    await until(11)
    expect([cancel.mock.calls.length, quiet.locked]).toEqual([1, false])
  })

  timed('of one read leaves a stream alone', async (work) => {
    const iterator = S.stream(identity<Step>, { concurrency: 1 })(work.each('ab', 10))[Symbol.asyncIterator]()
    await S.withTimeout(5)(() => iterator.next().then(E.right))()
    expect(await iterator.next()).toEqual({ done: false, value: E.right('b') })
  })
})

describe('a Defect that nobody gets is reported once', () => {
  const cases: Array<[string, () => Promise<unknown>]> = [
    ['after a timeout', S.withTimeout(10)(lateThrow)],
    ['in a retry that was cancelled', pipe(lateThrow, S.retry(), S.withTimeout(10))],
    ["after a queue's timeout", () => S.unsafeMakeQueue({ timeout: 10 }).run(lateThrow)()],
    ['in a forked job', doing(() => S.unsafeMakeQueue().fork(explode)())],
    ['in forEach', S.forEach(explode, { concurrency: 2 })(range(50))],
    ['under the timeouts of one run', S.forEach(() => S.withTimeout(10)(lateThrow), { concurrency: 5 })(range(5))],
    ['that a throwing `when` hides', S.retry({ when: () => JSON.parse('') })(explode)],
    ['among the losers of any', S.any()([explode, explode, S.sleep(5)])],
    ['in an allSettled that is cancelled', S.withTimeout(10)(S.allSettled()([explode, S.sleep(99)]))],
    ['in a release', S.withTimeout(10)(S.bracket(TE.right(1), () => S.sleep(99), explode))],
    ['that a release hides', S.bracket(TE.right(1), explode, () => TE.left('rollback failed'))],
    [
      'that a stream had ready',
      async () => {
        for await (const _ of S.stream(identity<Step<unknown>>, { concurrency: 2 })([S.sleep(5), explode])) break
      }
    ]
  ]
  for (const [name, program] of cases)
    timed(name, async () => {
      await program()
      await until(50)
      expect(takeReports()).toEqual([new S.Defect(boom)])
    })

  timed('but not one that is read, heard or observed, nor a reaction to a cancellation', async () => {
    const [read, heard] = [S.unsafeMakeQueue(), S.unsafeMakeQueue()]
    heard.subscribe(() => undefined)()
    heard.fork(explode)()
    const rejecting = (reason: (signal: AbortSignal) => unknown) =>
      S.cancellable((signal) => () => new Promise((_, reject) => (signal.onabort = () => reject(reason(signal)))))
    await outcomes(
      read.fork(explode)().result,
      S.forEach(explode, { concurrency: 1, onResult: () => undefined })([1]),
      ...[rejecting(({ reason }) => reason), rejecting(() => new Error('stopped'))].map(S.withTimeout(5)),
      () => toArray(S.stream(explode, { concurrency: 1 })([1])).then(E.right)
    )
    await until(50)
    expect(takeReports()).toEqual([])
  })

  timed("and so is a release's own error, after a timeout", async () => {
    await S.withTimeout(10)(
      S.bracket(
        TE.right(1),
        () => S.sleep(99),
        () => TE.left('unlock failed')
      )
    )()
    await until(20)
    expect(takeReports()).toEqual(['unlock failed'])
  })

  timed('and so are two results for one id', async () => {
    const batcher = S.unsafeMakeBatcher({ resolve: () => TE.right([1, 2, 3]), requestId: () => 0, resultId: () => 0 })
    expect(await outcomes(batcher.run(0))).toBe('3@0')
    expect(takeReports()).toMatchObject([{ message: expect.stringContaining('several results for the id 0') }])
  })
})

timed('onUnhandled takes over until it is stopped, and loses nothing by throwing', async () => {
  const handler = jest.fn()
  const cause = () => S.unsafeMakeQueue().holdFor(-1)()
  const stop = S.onUnhandled(handler)()
  cause()
  expect([handler.mock.calls, takeReports()]).toMatchObject([[[{ _tag: 'InvalidOptions' }, 'a call was ignored']], []])
  handler.mockImplementation(explode)
  cause()
  stop()
  cause()
  expect(takeReports()).toMatchObject([{ _tag: 'InvalidOptions' }, boom, { _tag: 'InvalidOptions' }])
  expect(handler).toHaveBeenCalledTimes(2)
})

describe('an error', () => {
  timed('says where it arose', async () => {
    const queue = S.unsafeMakeQueue({ name: 'billing', timeout: 5 })
    expect(JSON.parse(JSON.stringify(await errorOf(queue.runWith({ label: 'invoice' })(S.sleep(9)))))).toEqual({
      ...{ _tag: 'Timeout', name: 'Timeout', ms: 5, queue: 'billing', label: 'invoice' },
      message: 'Timed out after 5 ms ("invoice" in the queue "billing")'
    })
    expect(await errorOf(S.withTimeout(5, { label: 'login' })(S.sleep(9)))).toMatchObject({
      label: 'login',
      message: 'Timed out after 5 ms ("login")'
    })
    expect(await outcomes(S.withTimeout(5, { lable: 'x' } as never)(S.sleep(9)))).toBe('!InvalidOptions@10')
  })

  test('has a readable cause in JSON, whatever was thrown', () => {
    const circle = new Error('circle')
    circle.cause = circle
    const causeOf = (cause: unknown) => JSON.parse(JSON.stringify(new S.Defect(cause))).cause
    expect([new TypeError('outer', { cause: boom }), circle, 1n].map(causeOf)).toEqual([
      { name: 'TypeError', message: 'outer', cause: { name: 'Error', message: 'boom' } },
      { name: 'Error', message: 'circle' },
      '1n'
    ])
  })
})

timed('a second installed copy shares scopes, errors and handlers', async (work) => {
  let other = S
  jest.isolateModules(() => (other = jest.requireActual('fp-ts-scheduler')))
  expect(other.Timeout).not.toBe(S.Timeout)
  await pipe(work.bad('a'), other.retry({ attempts: Infinity, delay: 10 }), S.withTimeout(25))()
  await until(100)
  expect(work.starts).toBe('a@0 a@10 a@20')
  expect([S.isFault(new other.Defect(1)), S.isQueueError(new other.Timeout(1))]).toEqual([true, true])
  const handler = jest.fn()
  const stop = S.onUnhandled(handler)()
  other.unsafeMakeQueue().holdFor(-1)()
  stop()
  expect(handler).toHaveBeenCalledTimes(1)
})

describe('nothing is left behind by', () => {
  timed('a batch that waits for no time', async () => {
    void S.unsafeMakeBatcher({ resolve: explode, requestId: String, resultId: String, maxWait: Infinity }).run(1)()
  })

  timed('a paused queue whose jobs wait for a delay or a group', async () => {
    const { fork, holdGroup } = S.unsafeMakeQueue({ paused: true })
    holdGroup(1, '1h')()
    for (const options of [{ delay: 99 }, { group: 1 }]) fork(TE.right(1), options)()
  })

  test('a closed queue with a subscriber', async () => {
    const { signal } = new AbortController()
    const { subscribe, close } = S.unsafeMakeQueue({ signal })
    subscribe(() => undefined)()
    await close()
    expect(getEventListeners(signal, 'abort')).toEqual([])
  })
})

timed("listeners hear of a job's cancellation before its abort handlers run", async (work) => {
  const queue = S.unsafeMakeQueue()
  const job = queue.fork(work.polite('a'))()
  const abortsAtTheEvent: string[] = []
  queue.subscribe(({ _tag }) => void (_tag === 'Cancelled' && abortsAtTheEvent.push(work.aborts)))()
  job.cancel()
  expect([abortsAtTheEvent, work.aborts]).toEqual([[''], 'a@0'])
})
