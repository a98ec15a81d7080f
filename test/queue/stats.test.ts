import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { at, outcomes, timed, until } from '../support'

timed('each way for a job to end is counted under its own name', async (work) => {
  const queue = S.unsafeMakeQueue()
  const counts = () => {
    const { succeeded, failed, timedOut, cancelled, refused } = queue.stats()
    return [succeeded, failed, timedOut, cancelled, refused].join(' ')
  }
  const seen: string[] = []
  for (const step of [
    queue.run(work.ok('succeeds')),
    queue.run(work.bad('fails')),
    queue.runWith({ timeout: 10 })(work.polite('runs too long')),
    () => (queue.pause(), queue.runWith({ queueTimeout: 10 })(work.ok('waits too long'))()),
    () => queue.fork(work.ok('is cancelled'))().cancel(),
    () => queue.close().then(queue.run(work.ok('is refused')))
  ]) {
    await step()
    seen.push(counts())
  }
  expect(seen).toEqual(['1 0 0 0 0', '1 1 0 0 0', '1 2 1 0 0', '1 3 2 0 0', '1 4 2 1 0', '1 4 2 1 1'])
})

timed('running jobs are listed oldest first, then in order of arrival, whichever have ended', async (work) => {
  const queue = S.unsafeMakeQueue()
  const job = (label: string, ms: number, delay?: number) => queue.runWith({ label, delay })(work.ok(label, ms))
  const results = outcomes(job('late', 50, 10), job('a', 5), job('b', 50), job('c', 50), job('d', 50))
  await until(20)
  expect(queue.running().map(({ label, ran }) => `${label}:${ran}`)).toEqual(['b:20', 'c:20', 'd:20', 'late:10'])
  await results
})

test('a job that was run in no scope is listed too', async () => {
  const queue = S.unsafeMakeQueue()
  const result = queue.run(TE.right(1))()
  expect(queue.running()).toMatchObject([{ abandoned: false }])
  await result
})

timed('a job that arrived unobserved has waited at least since the first subscriber came', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  await until(100)
  const results = outcomes(...work.each('ab', 50).map(queue.run))
  await until(110)
  const started = queue.once('Started')()
  at(130, queue.once('Idle'))
  const { waited } = await started
  expect(waited).toBeGreaterThanOrEqual(40)
  expect(waited).toBeLessThanOrEqual(50)
  await results
})
