// All of this holds with and without AsyncLocalStorage.
import { identity, pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as Node from 'fp-ts-scheduler'
import {
  abortAt,
  at,
  errorOf,
  loadWithoutAsyncHooks,
  onVirtualTime,
  outcomes,
  until,
  Work,
  type Step
} from '../support'

describe.each([
  ['with AsyncLocalStorage', Node],
  ['without AsyncLocalStorage', loadWithoutAsyncHooks()]
])('%s', (_, S) => {
  const timed = (name: string, body: (work: Work) => Promise<unknown>): void =>
    test(name, () => onVirtualTime(() => body(new Work(S))))

  function forkAndCancel(task: Step<unknown>): Step<unknown> {
    const job = S.unsafeMakeQueue().fork(task)()
    at(50, job.cancel)
    return job.result
  }

  describe.each<[string, (task: Step<unknown>) => Step<unknown>, string]>([
    ['withTimeout', S.withTimeout(50), '!Timeout@50'],
    ["a queue's timeout", (task) => S.unsafeMakeQueue({ timeout: 50 }).run(task), '!Timeout@50'],
    ['withSignal', (task) => S.withSignal(abortAt(50))(task), '!Cancelled@50'],
    ["a queue's signal", (task) => S.unsafeMakeQueue({ signal: abortAt(50) }).run(task), '!Cancelled@50'],
    ['job.cancel', forkAndCancel, '!Cancelled@50'],
    ['a race that is won', (task) => S.race()([task, S.sleep(50)]), 'undefined@50']
  ])('%s', (_, cancelAt50, answer) => {
    timed('answers at once, aborts signals, stops sleeps and retries, and empties queues', async (work) => {
      const queue = S.unsafeMakeQueue({ concurrency: 1 })
      const inside = S.allSettled()([
        work.ok('stubborn', 500),
        pipe(work.polite('deep'), S.labelled('l'), S.withTimeout('1h'), S.retry({}), queue.run),
        queue.run(work.ok('waiting')),
        S.sleep('1h'),
        pipe(work.bad('try'), S.retry({ attempts: Infinity, delay: 40, when: () => true }))
      ])
      expect(await outcomes(cancelAt50(inside))).toBe(answer)
      await until(1000)
      expect([work.starts, work.aborts]).toEqual(['stubborn@0 deep@0 try@0 try@40', 'deep@50'])
      expect(queue.stats()).toMatchObject({ waiting: 0, running: 0, cancelled: 2 })
    })

    timed('never aborts the signal of a task that has ended', async (work) => {
      await cancelAt50(S.all()([work.polite('early', 10), work.polite('late')]))()
      expect(work.aborts).toBe('late@50')
    })
  })

  timed("none of the library's tasks starts in a cancelled scope", async (work) => {
    const task = work.ok('never')
    const queue = S.unsafeMakeQueue()
    const tasks: Array<Step<unknown>> = [
      ...[S.withTimeout(9), S.withSignal(new AbortController().signal), S.retry({}), queue.run, queue.offer].map((f) =>
        f(task)
      ),
      ...[S.all(), S.allSettled(), S.any(), S.race(), S.partition(), S.some({ count: 1 })].map((f) => f([task])),
      ...[S.cancellable, S.scoped].map((f) => f(() => task)),
      S.sleep(0),
      S.fromPromise(task, identity),
      S.fromCallback(task),
      S.bracket(task, TE.right, TE.right),
      S.limit(() => task, {})(),
      S.unsafeMakeWorkerPool([() => task]).run(undefined),
      S.unsafeMakeBatcher({ resolve: () => S.all()([task]), requestId: identity, resultId: identity }).run(1)
    ]
    const controller = new AbortController()
    let seen: Promise<string> | undefined
    await S.withSignal(controller.signal)(() => {
      controller.abort()
      seen = outcomes(...tasks)
      return work.ok('outer', 10)()
    })()
    expect(await seen).toBe(tasks.map(() => '!Cancelled@0').join(' '))
    expect(work.order).toBe('outer')
  })

  timed('cancelling one scope leaves its sibling and its parent alone', async (work) => {
    const task = S.allSettled()([S.withTimeout(10)(work.polite('a')), work.polite('b', 30)])
    expect(await outcomes(S.withTimeout(99)(task))).toBe('[!Timeout b]@30')
    expect(work.aborts).toBe('a@10')
  })

  timed("Cancelled carries the signal's reason", async (work) => {
    const reason = { why: 'shutdown' }
    expect(await errorOf(S.withSignal(abortAt(5, reason))(work.polite('a')))).toMatchObject({ reason })
  })

  timed('uncancellable work goes on, though its caller has been answered', async (work) => {
    const cleanUp = S.uncancellable(S.all({ concurrency: 1 })([work.polite('a', 20), work.polite('b', 20)]))
    expect(await outcomes(S.withTimeout(10)(cleanUp))).toBe('!Timeout@10')
    await until(99)
    expect([work.starts, work.aborts]).toEqual(['a@0 b@20', ''])
  })

  timed('scoped carries the scope across other code', async (work) => {
    const task = S.scoped((bind) =>
      pipe(
        bind(work.polite('a', 10)),
        TE.flatMap(() => bind(work.polite('b'))),
        TE.flatMap(() => bind(work.ok('c')))
      )
    )
    expect(await outcomes(S.withTimeout(50)(task))).toBe('!Timeout@50')
    await until(99)
    expect([work.starts, work.aborts]).toEqual(['a@0 b@10', 'b@50'])
  })

  timed('a timeout around a bound task still cancels it', async (work) => {
    const task = S.scoped((bind) => pipe(bind(work.polite('a')), S.withTimeout(10)))
    expect(await outcomes(S.withTimeout(50)(task))).toBe('!Timeout@10')
    expect(work.aborts).toBe('a@10')
  })

  timed('fp-ts operators keep the scope only where there is AsyncLocalStorage', async (work) => {
    await pipe(
      work.ok('a', 10),
      TE.flatMap(() => work.polite('b')),
      S.withTimeout(50)
    )()
    expect(work.aborts).toBe(S === Node ? 'b@50' : '')
  })

  describe.each([
    [5, 'acquire@0 release@10', ''],
    [15, 'acquire@0 use@10 release@15', 'use@15'],
    [25, 'acquire@0 use@10 release@20', '']
  ])('bracket, cancelled at %i', (time, starts, aborts) => {
    timed('releases once, and cancels only the use', async (work) => {
      const task = S.bracket(
        work.polite('acquire', 10),
        () => work.polite('use', 10),
        () => work.polite('release', 10)
      )
      expect(await outcomes(S.withTimeout(time)(task))).toBe(`!Timeout@${time}`)
      await until(99)
      expect([work.starts, work.aborts]).toEqual([starts, aborts])
    })
  })
})
