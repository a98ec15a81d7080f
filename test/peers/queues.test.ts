// Each test does the typical job of the package that it is named for. See docs/migration.md.
import { pipe } from 'fp-ts/function'
import { newIORef } from 'fp-ts/IORef'
import * as N from 'fp-ts/number'
import * as Ord from 'fp-ts/Ord'
import * as TE from 'fp-ts/TaskEither'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'
import { at, labelsOf, now, outcomes, recordEvents, resultsOf, timed, timeOf, until, valueOf, wait } from '../support'

const withCallback = (value: string, ms: number) =>
  S.fromCallback<string, string>((done) => void wait(ms).then(() => done(value === 'bad' ? value : null, value)))

timed("partition-queue: apply each account's updates in order", async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 2, timeout: 100, paused: true })
  const events = recordEvents(queue, 'Succeeded', 'Failed', 'TimedOut', 'Idle')
  queue.fork(withCallback('opened', 30), { key: 'a', label: 'a1' })()
  queue.fork(
    S.fromPromise(() => Promise.reject('overdrawn'), String),
    { key: 'a', label: 'a2' }
  )()
  queue.fork(work.polite('hangs'), { key: 'b', label: 'b1' })()
  at(10, queue.resume)
  await queue.onIdle()
  expect(events()).toBe('Succeeded(a1)@40 Failed(a2)@40 TimedOut(b1)@110 Idle@110')

  await S.partition((update: string) => work.ok(update, 10), { key: (update) => update[0] })(['a1', 'a2', 'b1'])()
  expect(work.starts).toBe('hangs@10 a1@110 b1@110 a2@120')
})

timed('p-queue: urgent work first, sizes, and an order of your own', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const results = outcomes(...work.each('ab', 10).map(queue.run), queue.runWith({ priority: 1 })(work.ok('urgent', 10)))
  expect(queue.stats()).toMatchObject({ waiting: 2, running: 1 })
  expect([await timeOf(queue.onEmpty()), await results]).toEqual([20, 'a@10 b@30 urgent@20'])

  const stack: S.Discipline<ReadonlyArray<S.WaitingJob>> = {
    empty: [],
    add: (line, job) => [job, ...line],
    remove: (line, job) => line.filter((other) => other !== job),
    first: (line) => line[0]
  }
  const { run } = S.unsafeMakeQueue({ concurrency: 1, discipline: stack })
  expect(await outcomes(...work.each('xyz', 10).map(run))).toBe('x@40 y@60 z@50')
})

timed('funqueue-promise: resize the smallest image first, and shed the overflow', async (work) => {
  const smallest = S.byOrd(Ord.contramap((job: S.WaitingJob<[number]>) => job.data[0])(N.Ord))
  const queue = S.unsafeMakeQueue({ concurrency: 1, capacity: 3, discipline: smallest })
  const resize = S.limit((pixels: number) => work.ok(pixels, 10), queue)
  queue.pause()
  at(100, queue.resume)
  expect(await outcomes(resize(900), resize(16), resize(64), resize(1))).toBe('900@130 16@110 64@120 !QueueFull@0')
})

timed('a-promise-queue: retry, jump the line, and flush at shutdown', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const events = recordEvents(queue, 'Idle')
  queue.fork(pipe(work.bad('flaky', 10), S.retry({ attempts: 2 })))()
  for (const task of work.each('ab', 50)) queue.fork(task)()
  queue.fork(work.ok('urgent', 50), { priority: 1 })()
  await until(25)
  await queue.flush()
  expect([work.starts, events()]).toEqual(['flaky@0 flaky@10 urgent@20 a@25 b@25', 'Idle@75'])
})

timed('queue-promise: crawl at an interval, stop, step by hand, and clear', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1, spacing: 500, paused: true })
  const events = recordEvents(queue, 'Resumed', 'Paused', 'Succeeded', 'Failed', 'Cancelled', 'Idle')
  for (const task of [work.ok('a'), work.bad('b'), ...work.each('cd')]) queue.fork(task)()
  queue.resume()
  await until(600)
  queue.pause()
  expect(await outcomes(TE.fromTask(queue.startNext))).toBe('[c]@1000')
  queue.clear()
  expect(events()).toBe('Resumed@0 Succeeded@0 Failed@500 Paused@600 Succeeded@1000 Cancelled@1000 Idle@1000')
})

timed('@ando_ghevian/promise-queue: a producer waits for room', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 2, capacity: 0 })
  const runningAtEnd: number[] = []
  queue.subscribe((event) => event._tag === 'Succeeded' && runningAtEnd.push(event.running))()
  const admitted: number[] = []
  for (const ms of [10, 30, 40, 5]) admitted.push(await timeOf(valueOf(queue.offer(work.ok(ms, ms)))))
  await queue.onIdle()
  expect({ admitted, runningAtEnd }).toEqual({ admitted: [0, 0, 10, 30], runningAtEnd: [1, 1, 1, 0] })
})

timed('@joakin/task-queue: render PDFs under load, and always close the browser', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1, capacity: 2, timeout: 250, queueTimeout: 200 })
  const render = (name: string) =>
    S.bracket(
      TE.right(name),
      () => work.polite(name),
      () => work.ok(`close-${name}`)
    )
  const timedOut = queue.once('TimedOut')()
  const jobs = [...'abcd'].map((name) => queue.fork(render(name))())
  expect(queue.stats()).toMatchObject({ running: 1, waiting: 2, full: true })
  at(100, jobs[0].cancel)
  expect(await resultsOf(...jobs)).toBe('!Cancelled@100 !Timeout@350 !QueueTimeout@200 !QueueFull@0')
  expect(await timedOut).toMatchObject({ id: jobs[1].id, waited: 100, ran: 250 })
  await until(400)
  expect(work.starts).toBe('a@0 close-a@100 b@100 close-b@350')
})

timed('@shelex/promise-queue-timeout: stagger the start of test runners', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 2, spacing: '2s', paused: true })
  const log: string[] = []
  queue.subscribe((event) => event._tag === 'Started' && log.push(`${event.label}@${now()}, ${event.waiting} left`))()
  for (const label of 'ABCD') queue.fork(work.ok(label, 5000), { label })()
  queue.resume()
  expect(await queue.once('Succeeded')()).toMatchObject({ value: 'A', at: 5000 })
  queue.clear()
  await queue.onIdle()
  expect(log).toEqual(['A@0, 3 left', 'B@2000, 2 left', 'C@5000, 1 left'])
})

timed('timeout-promise-queue: tell a child process that its time is up', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const plain = pipe(work.polite('a'), queue.runWith({ timeout: 100 }))
  const ownError = pipe(
    work.polite('b'),
    S.withTimeout(50, () => 'too slow'),
    queue.run
  )
  expect([await outcomes(plain, ownError), work.aborts]).toEqual(['!Timeout@100 !too slow@150', 'a@100 b@150'])
})

timed('queue-promised: wrap a function, or share inputs among distinct workers', async (work) => {
  const nap = S.limit((ms: number) => work.ok(ms, ms), { concurrency: 2 })
  expect(await outcomes(nap(30), nap(10), nap(5))).toBe('30@30 10@10 5@15')
  const pool = S.unsafeMakeWorkerPool(['east', 'west'].map((host) => (ms: number) => work.ok(host, ms)))
  expect(await outcomes(...[30, 10, 5].map(pool.run))).toBe('east@60 west@40 west@45')
})

timed('queue: edit the backlog like an array, and collect results until an error', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1, timeout: 20, paused: true })
  const push = (label: string, options?: S.JobOptions) =>
    queue.fork(withCallback(label, 30), { label, timeout: 50, ...options })()
  const [a, b, c, d] = [push('a'), push('b'), push('c'), push('d')]
  const first = push('first', { front: true })
  expect([labelsOf(queue), queue.waiting().indexOf(b)]).toEqual(['first a b c d', 2])
  queue.rearrange((jobs) => jobs.slice(0, -1))()
  queue.rearrange((jobs) => (jobs.splice(2, 1), jobs.reverse()))()
  queue.resume()
  expect(await resultsOf(c, a, first, b, d)).toBe('c@30 a@60 first@90 !Cancelled@0 !Cancelled@0')

  expect(await outcomes(S.traverse(queue.run)(work.each('xy', 10)))).toBe('[x y]@110')
  expect(await outcomes(S.traverse(queue.run)([work.ok('slow', 99), work.polite('p'), work.ok('never')]))).toBe(
    '!Timeout@130'
  )
  expect(work.order).not.toContain('never')
})

timed('fastq: one worker function, hooks, and kill', async () => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const worker = (input: string) => withCallback(input, 10)
  const push = S.limit(worker, queue)
  const failures: unknown[] = []
  queue.subscribe((event) => event._tag === 'Failed' && failures.push([event.error, event.data]))()
  const results = outcomes(push('a'), push('bad'), push('killed'), queue.runWith({ front: true })(worker('first')))
  const events = recordEvents(queue, 'Saturated', 'Empty', 'Idle')
  at(25, queue.clear)
  expect(await results).toBe('a@10 !bad@30 !Cancelled@25 first@20')
  expect([events(), failures]).toEqual(['Saturated@10 Saturated@20 Empty@25 Idle@30', [['bad', ['bad']]]])
})

timed('tasks-queue: named tasks with data, a least time between them, and a shared variable', async () => {
  const add = S.defineJob({ name: 'add', input: t.number, output: t.void, error: t.never })
  const show = S.defineJob({ name: 'show', input: t.string, output: t.string, error: t.never })
  const total = newIORef(0)()
  const { accept } = S.unsafeMakeDispatcher({
    queue: S.unsafeMakeQueue({ concurrency: 1, spacing: 500 }),
    handlers: [
      S.handle(add, (n) => TE.fromIO(total.modify((sum) => sum + n))),
      S.handle(show, (unit) => TE.fromIO(() => `${total.read()}${unit}`))
    ]
  })
  const tasks = [
    { name: 'add', input: 2 },
    { name: 'add', input: 3 },
    { name: 'show', input: 'kg' }
  ]
  expect(await outcomes(...tasks.map((message) => accept(message)))).toBe('undefined@0 undefined@500 5kg@1000')
})
