// Cancelling asks, a timeout gives up.
import * as S from 'fp-ts-scheduler'
import { at, errorOf, outcomes, resultsOf, timed, until } from '../support'

describe.each<[string, S.QueueOptions, S.JobOptions]>([
  ['its slot', { concurrency: 1 }, {}],
  ['its key', {}, { key: 'k' }]
])('a job that ignores its signal for 500 ms keeps %s', (_, limits, terms) => {
  const cases: Array<[string, S.QueueOptions, boolean, string]> = [
    ['to its end if cancelled', {}, true, '!Cancelled@10 b@500'],
    ['to its timeout if cancelled', { timeout: 100 }, true, '!Cancelled@10 b@100'],
    ['to the end of the grace if cancelled', { timeout: 100, grace: 50 }, true, '!Cancelled@10 b@150'],
    ['to its timeout', { timeout: 100 }, false, '!Timeout@100 b@100'],
    ['to the end of the grace', { timeout: 100, grace: 50 }, false, '!Timeout@100 b@150'],
    ['to its end within the grace', { timeout: 100, grace: '1h' }, false, '!Timeout@100 b@500'],
    ['to its end with endless grace', { timeout: 100, grace: Infinity }, false, '!Timeout@100 b@500']
  ]
  for (const [name, options, cancelled, expected] of cases)
    timed(name, async (work) => {
      const { fork } = S.unsafeMakeQueue({ ...limits, ...options })
      const jobs = [fork(work.ok('a', 500), terms)(), fork(work.ok('b'), terms)()]
      if (cancelled) at(10, jobs[0].cancel)
      expect(await resultsOf(...jobs)).toBe(expected)
    })
})

timed('a job that heeds its signal frees its slot at once', async (work) => {
  const { run } = S.unsafeMakeQueue({ concurrency: 1, timeout: 100, grace: Infinity })
  const tasks = [S.withTimeout(10)(run(work.polite('a'))), run(work.polite('b')), run(work.ok('c'))]
  expect(await outcomes(...tasks)).toBe('!Timeout@10 !Timeout@110 c@110')
})

timed('after the grace a task counts as abandoned until it ends, and its end frees nothing twice', async (work) => {
  const { run, stats, onIdle } = S.unsafeMakeQueue({ concurrency: 1, timeout: 100, grace: 50 })
  await run(work.ok('a', 500))()
  expect(stats()).toMatchObject({ running: 1, abandoned: 0, failed: 1, timedOut: 1 })
  await onIdle()
  expect(stats()).toMatchObject({ running: 0, abandoned: 1 })
  await until(490)
  expect(await outcomes(...work.each('bc', 20).map(run))).toBe('b@510 c@530')
  expect(stats()).toMatchObject({ running: 0, abandoned: 0, succeeded: 2, failed: 1 })
})

timed('timeout counts the running, and queueTimeout the waiting', async (work) => {
  const { run } = S.unsafeMakeQueue({ concurrency: 1, timeout: 100, queueTimeout: 90 })
  expect(await outcomes(...work.each('abc', 80).map(run))).toBe('a@80 b@160 !QueueTimeout@90')
  expect(work.order).toBe('a b')
})

timed("a job's own timeouts replace the queue's", async (work) => {
  const { runWith } = S.unsafeMakeQueue({ concurrency: 1, timeout: 10, queueTimeout: 10 })
  const long = outcomes(runWith({ timeout: Infinity })(work.ok('a', 100)))
  const errors = [{ queueTimeout: 50 }, { queueTimeout: Infinity, timeout: 5 }].map((terms) =>
    errorOf(runWith(terms)(work.ok('b', 9)))
  )
  expect(await Promise.all([long, ...errors])).toEqual(['a@100', new S.QueueTimeout(50), new S.Timeout(5)])
})

timed('queueTimeout counts behind a pause, a rate and a key', async (work) => {
  const second = (options: S.QueueOptions, terms: S.JobOptions) => {
    const { fork } = S.unsafeMakeQueue({ ...options, queueTimeout: 20 })
    fork(work.ok('first', 99), terms)()
    return fork(work.ok('second'), terms)()
  }
  const jobs = [second({ paused: true }, {}), second({ spacing: '1h' }, {}), second({}, { key: 1 })]
  expect(await resultsOf(...jobs)).toBe('!QueueTimeout@20 !QueueTimeout@20 !QueueTimeout@20')
})
