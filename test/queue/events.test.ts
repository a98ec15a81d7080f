import * as S from 'fp-ts-scheduler'
import { at, boom, explode, outcomes, recordEvents, takeReports, timed, until } from '../support'

timed('each job has one story, with one ending', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 4, capacity: 2, timeout: 30, queueTimeout: 5 })
  const stories: Record<string, string> = {}
  queue.subscribe(
    (event) =>
      'id' in event && (stories[`${event.label}`] = `${stories[`${event.label}`] ?? ''}${event._tag}@${event.at} `)
  )()
  const tasks = [work.ok('a', 10), work.bad('b', 20), ...work.each('cdefg', 99)]
  const jobs = tasks.map((task, index) => queue.fork(task, { label: 'abcdefg'[index] })())
  at(1, jobs[3].cancel)
  at(2, jobs[4].cancel)
  await until(200)
  expect(stories).toEqual({
    a: 'Enqueued@0 Started@0 Succeeded@10 ',
    b: 'Enqueued@0 Started@0 Failed@20 ',
    c: 'Enqueued@0 Started@0 TimedOut@30 ',
    d: 'Enqueued@0 Started@0 Cancelled@1 ',
    e: 'Enqueued@0 Cancelled@2 ',
    f: 'Enqueued@0 QueueTimedOut@5 ',
    g: 'Refused@0 '
  })
  expect(queue.stats()).toEqual({
    ...{ waiting: 0, running: 0, abandoned: 0, succeeded: 1, failed: 5, timedOut: 2, cancelled: 2, refused: 1 },
    ...{ concurrency: 4, paused: false, full: false, closed: false }
  })
})

timed("a job's events carry its terms, its times and the counts", async (work) => {
  const { run, runWith, once } = S.unsafeMakeQueue({ concurrency: 1 })
  const terms = { label: 'l', key: 'k', data: { n: 1 }, priority: 2, cost: 3 }
  const events = Promise.all([once('Failed')(), once('Succeeded')()])
  await until(5)
  await outcomes(run(work.bad('a', 10)), runWith(terms)(work.ok('b', 30)))
  expect(await events).toMatchObject([
    { _tag: 'Failed', id: 1, error: 'a', at: 15, waited: 0, ran: 10, waiting: 1, running: 0 },
    { _tag: 'Succeeded', id: 2, value: 'b', at: 45, waited: 10, ran: 30, waiting: 0, running: 0, ...terms }
  ])
})

timed('the queue tells of each change of its own, once', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 2 })
  const events = recordEvents(queue, 'Paused', 'Resumed', 'Saturated', 'Empty', 'Idle', 'Closed')
  for (const action of [queue.resume, queue.pause, queue.pause]) action()
  at(5, queue.resume)
  await outcomes(...[work.ok('a', 10), work.ok('b', 20), work.ok('c', 30)].map(queue.run))
  await queue.close()
  await queue.close()
  expect(events()).toBe('Paused@0 Resumed@5 Saturated@5 Saturated@15 Empty@15 Idle@45 Closed@45')
})

timed('a subscription lasts from the outer IO to the inner one', async (work) => {
  const { run, subscribe } = S.unsafeMakeQueue()
  const seen: unknown[] = []
  const listen = subscribe((event) => () => event._tag === 'Succeeded' && seen.push(event.value))
  await run(work.ok('a'))()
  const [first, second] = [listen(), listen()]
  await run(work.ok('b'))()
  first()
  first()
  await run(work.ok('c'))()
  second()
  await run(work.ok('d'))()
  expect(seen).toEqual(['b', 'b', 'c'])
})

timed('a subscriber that throws is reported, and harms neither the job nor the next subscriber', async (work) => {
  const queue = S.unsafeMakeQueue()
  queue.subscribe((event) => event._tag === 'Started' && explode())()
  const events = recordEvents(queue, 'Started')
  expect([await outcomes(queue.run(work.ok('a'))), events(), takeReports()]).toEqual(['a@0', 'Started@0', [boom]])
})

timed('once gives the next event, not a past one, even from within a listener', async (work) => {
  const { run, once, subscribe } = S.unsafeMakeQueue({ concurrency: 1 })
  let next: Promise<S.QueueEvent> | undefined
  subscribe((event) => void (event._tag === 'Succeeded' && (next ??= once('Succeeded')())))()
  await outcomes(...work.each('abc', 10).map(run))
  expect(await next).toMatchObject({ value: 'b', at: 20 })
})

timed('a job cancelled as it is announced is never called', async (work) => {
  const { fork, subscribe, onIdle, stats } = S.unsafeMakeQueue({ concurrency: 1 })
  const [, b] = work.each('abc', 10).map((task) => fork(task)())
  subscribe((event) => (event._tag === 'Started' && event.id === b.id ? b.cancel : undefined))()
  await onIdle()
  expect([work.starts, stats().cancelled]).toEqual(['a@0 c@10', 1])
})

timed('watchStats tells of each change in the counts, and of none after it is stopped', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const seen: string[] = []
  const stop = queue.watchStats(({ waiting, running, succeeded }) => seen.push(`${waiting} ${running} ${succeeded}`))()
  queue.resume()
  await Promise.all(work.each('ab', 10).map((task) => queue.run(task)()))
  stop()
  await queue.run(work.ok('c'))()
  expect(seen).toEqual(['0 1 0', '1 1 0', '0 1 1', '0 0 2'])
})
