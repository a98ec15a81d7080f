import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import {
  abortAt,
  loadWithoutAsyncHooks,
  outcomes,
  range,
  resultsOf,
  timed,
  until,
  wait,
  Work,
  type Step
} from '../support'

timed('a job that a cancellation lets start waits for the abort handlers, which may cancel it too', async (work) => {
  const queue = S.unsafeMakeQueue({ rate: { limit: 2, per: 100 } })
  await queue.run(work.ok('first'))()
  const withHandler = S.fromCallback((done, signal) => signal.addEventListener('abort', () => done(void next.cancel())))
  const blocker = queue.runWith({ cost: 2 })(work.ok('blocker'))
  const cancelled = outcomes(S.withSignal(abortAt(10))(S.all()([blocker, withHandler])))
  const next = queue.fork(work.ok('next'))()
  expect([await cancelled, await resultsOf(next), work.order]).toEqual(['!Cancelled@10', '!Cancelled@10', 'first'])
})

timed('a task so deeply nested that its call has to wait is not called after a cancellation', async () => {
  const calledWhenAborted = new Set<boolean>()
  for (const depth of range(20).map((n) => 120 + n)) {
    const controller = new AbortController()
    const task: Step<unknown> = async () => E.right(calledWhenAborted.add(controller.signal.aborted))
    void S.withSignal(controller.signal)(range(depth).reduce(S.withTimeout(Infinity), task))()
    controller.abort()
  }
  await until(1)
  expect([...calledWhenAborted]).toEqual([false])
})

timed("an abort handler that cancels other work has returned before that work's handlers run", async () => {
  const log: string[] = []
  const onAbort = (action: () => void) =>
    S.fromCallback((done, signal) => signal.addEventListener('abort', () => done(void action())))
  const { fork } = S.unsafeMakeQueue()
  const second = fork(onAbort(() => log.push('second')))()
  fork(onAbort(() => (second.cancel(), log.push('first'))))().cancel()
  expect(log).toEqual(['first', 'second'])
})

timed('in a browser, `uncancellable` protects a bound task after the scope has been lost', async () => {
  const browser = loadWithoutAsyncHooks()
  const work = new Work(browser)
  const task = browser.scoped((bind) => () => wait(5).then(browser.uncancellable(bind(work.polite('a', 20)))))
  expect(await outcomes(browser.withTimeout(10)(task))).toBe('!Timeout@10')
  await until(30)
  expect([work.starts, work.aborts]).toEqual(['a@5', ''])
})
