import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { at, errorOf, gates, outcomes, resultsOf, timed, until, valueOf, type Step } from '../support'

const offering = (queue: S.Queue) => (task: Step) => TE.as(queue.offer(task), 'in')

timed('each run of makeQueue is a new queue, and each run of a task a new job', async (work) => {
  const make = TE.fromIOEither(S.makeQueue({ concurrency: 1 }))
  const [one, other] = [await valueOf(make), await valueOf(make)]
  const task = one.run(work.ok('a', 10))
  await until(5)
  expect(await outcomes(task, task, other.run(work.ok('b', 10)))).toBe('a@15 a@25 b@15')
})

describe.each(gates)('the capacity of %s', (name, make) => {
  timed('counts waiting jobs only', async (work) => {
    const { run, stats } = make({ concurrency: 2, capacity: 1 })
    const results = outcomes(...work.each('abc', 10).map(run))
    expect(await errorOf(run(work.ok('d')))).toMatchObject({ _tag: 'QueueFull', waiting: 1, running: 2 })
    expect(stats().full).toBe(true)
    expect([await results, stats().full]).toEqual(['a@10 b@10 c@20', false])
  })

  timed('of 0 means run now or refuse', async (work) => {
    const { run, stats } = make({ concurrency: 1, capacity: 0, spacing: 50 })
    expect([stats().full, await outcomes(...work.each('ab', 10).map(run))]).toEqual([false, 'a@10 !QueueFull@0'])
    expect([stats().full, await outcomes(run(work.ok('c')))]).toEqual([true, '!QueueFull@10'])
  })

  timed('refuses nothing while slots are free, even if the jobs come from a task', async (work) => {
    const { run } = make({ concurrency: 9, capacity: 1 })
    const parent = () => outcomes(...work.each('abc', 10).map(run)).then(E.right)
    expect(await valueOf(run(parent))).toBe('a@10 b@10 c@10')
  })
})

describe('fork', () => {
  timed('runs once, however often its result is read', async (work) => {
    const fork = S.unsafeMakeQueue().fork(work.ok('a', 10), { label: 'l', key: 'k', data: 7 })
    await until(5)
    const job = fork()
    expect(job).toMatchObject({ id: 1, label: 'l', key: 'k', data: 7, priority: 0 })
    expect([await resultsOf(job, job), job.cancel(), await resultsOf(job)]).toEqual(['a@15 a@15', undefined, 'a@15'])
    expect(work.starts).toBe('a@5')
  })

  timed("is outside the caller's scope", async (work) => {
    const { fork } = S.unsafeMakeQueue()
    let job!: S.Job
    expect(await outcomes(S.withTimeout(10)(() => (job = fork(work.polite('a', 50))()).result()))).toBe('!Timeout@10')
    expect([await resultsOf(job), work.aborts]).toEqual(['a@50', ''])
  })

  timed('has a refusal as its result', async (work) => {
    const { fork } = S.unsafeMakeQueue({ capacity: 0, paused: true })
    expect(await resultsOf(fork(work.ok('a'))())).toBe('!QueueFull@0')
  })
})

describe('offer', () => {
  for (const [capacity, admitted] of [
    [1, 'in@0 in@0 in@10 in@20'],
    [0, 'in@0 in@10 in@20 in@30']
  ] as const)
    timed(`waits for room, in turn (capacity ${capacity})`, async (work) => {
      const queue = S.unsafeMakeQueue({ concurrency: 1, capacity })
      expect(await outcomes(...work.each('abcd', 10).map(offering(queue)))).toBe(admitted)
      await queue.onIdle()
      expect(work.starts).toBe('a@0 b@10 c@20 d@30')
    })

  timed("is withdrawn with its caller's scope, but not once it is accepted", async (work) => {
    const queue = S.unsafeMakeQueue({ concurrency: 1, capacity: 1 })
    await S.withTimeout(5)(S.all()(work.each('abc', 10).map(offering(queue))))()
    await queue.onIdle()
    expect(work.starts).toBe('a@0 b@10')
  })

  timed('is refused when the queue closes', async (work) => {
    const queue = S.unsafeMakeQueue({ concurrency: 1, capacity: 0 })
    at(5, queue.close)
    expect(await outcomes(...work.each('ab', 10).map(offering(queue)))).toBe('in@0 !QueueClosed@5')
  })

  timed('gives a handle', async (work) => {
    expect(await resultsOf(await valueOf(S.unsafeMakeQueue().offer(work.bad('a', 10))))).toBe('!a@10')
  })
})

describe('limit', () => {
  timed('makes one queue for all calls, and calls the function only in its turn', async (work) => {
    const f = jest.fn((name: string, ms: number) => work.ok(name, ms))
    const limited = S.limit(f, { concurrency: 1 })
    const results = outcomes(limited('a', 10), limited('b', 20))
    expect(f).toHaveBeenCalledTimes(1)
    expect(await results).toBe('a@10 b@30')
  })

  timed('shares a queue that it is given', async (work) => {
    const queue = S.unsafeMakeQueue({ concurrency: 1 })
    expect(await outcomes(S.limit(work.ok, queue)('a', 10), S.limit(work.bad, queue)('b', 10))).toBe('a@10 !b@20')
  })
})
