import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, at, errorOf, now, outcomes, timed, timeOf, until, type Step } from '../support'

timed('pause lets running jobs end and starts no more', async (work) => {
  const { run, pause, resume, stats } = S.unsafeMakeQueue({ concurrency: 1, paused: true })
  const results = outcomes(...work.each('ab', 10).map(run))
  expect(stats()).toMatchObject({ paused: true, waiting: 2, running: 0 })
  at(5, resume)
  at(6, pause)
  at(50, resume)
  expect(await results).toBe('a@15 b@60')
})

timed('onEmpty is about waiting jobs, and onIdle about all', async (work) => {
  const { fork, onEmpty, onIdle } = S.unsafeMakeQueue({ concurrency: 1 })
  for (const task of work.each('ab', 10)) fork(task)()
  expect(await Promise.all([onEmpty(), onIdle()].map(timeOf))).toEqual([10, 20])
  expect(await Promise.all([onEmpty(), onIdle()].map(timeOf))).toEqual([20, 20])
})

timed('close refuses new jobs and finishes the rest within the limits, even if paused', async (work) => {
  const { run, fork, offer, close, pause, stats } = S.unsafeMakeQueue({ concurrency: 1, paused: true })
  const accepted = outcomes(...work.each('ab', 10).map(run))
  const closed = [close(), close()].map(timeOf)
  at(5, pause)
  const late = work.ok('late')
  expect(await outcomes(run(late), fork(late)().result, offer(late))).toBe(
    '!QueueClosed@0 !QueueClosed@0 !QueueClosed@0'
  )
  expect(await Promise.all([accepted, ...closed])).toEqual(['a@10 b@20', 20, 20])
  expect(stats()).toMatchObject({ closed: true, refused: 3, failed: 0 })
})

describe("the queue's signal", () => {
  timed('closes it and cancels all its jobs', async (work) => {
    const { run, offer } = S.unsafeMakeQueue({ concurrency: 1, capacity: 1, signal: abortAt(10, 'why') })
    const results = outcomes(run(work.polite('a')), run(work.ok('b')), offer(work.ok('c')))
    expect(await results).toBe('!Cancelled@10 !Cancelled@10 !QueueClosed@10')
    expect([await outcomes(run(work.ok('d'))), work.starts, work.aborts]).toEqual(['!QueueClosed@10', 'a@0', 'a@10'])
  })

  timed('gives its reason to the callers', async (work) => {
    const { run } = S.unsafeMakeQueue({ signal: abortAt(10, 'why') })
    expect(await errorOf(run(work.polite('a')))).toMatchObject({ reason: 'why' })
  })

  timed('closes it also if it aborts before any job', async (work) => {
    const queues = [AbortSignal.abort(), abortAt(5)].map((signal) => S.unsafeMakeQueue({ signal }))
    await until(10)
    expect(queues.map(({ stats }) => stats().closed)).toEqual([true, true])
    expect(await outcomes(...queues.map(({ run }) => run(work.ok('a'))))).toBe('!QueueClosed@10 !QueueClosed@10')
  })
})

describe('flush', () => {
  timed('starts all past pause, concurrency, rate and hold, but not keys', async (work) => {
    const { fork, flush, holdFor, stats } = S.unsafeMakeQueue({
      paused: true,
      concurrency: 1,
      rate: { limit: 1, per: '1h' }
    })
    holdFor('1h')()
    work.each('abc', 10).forEach((task, index) => fork(task, { key: index % 2 })())
    await flush()
    expect([work.starts, now(), stats().paused]).toEqual(['a@0 b@0 c@10', 20, true])
  })

  timed('keeps later jobs waiting until the flushed ones have ended', async (work) => {
    const { fork, flush, onIdle } = S.unsafeMakeQueue({ concurrency: 2 })
    for (const task of [...work.each('ab', 5), work.bad('c', 50), work.ok('d', 10)]) fork(task)()
    at(1, fork(work.ok('later'), { priority: 9 }))
    await flush()
    await onIdle()
    expect(work.starts).toBe('a@0 b@0 c@0 d@0 later@50')
  })

  timed('ends, and lets the queue go on, if its jobs are cleared or time out', async (work) => {
    const { fork, run, flush, clear } = S.unsafeMakeQueue({ concurrency: 1, timeout: 30 })
    for (const task of work.each('abc', Infinity)) fork(task, { key: 1 })()
    at(40, clear)
    expect([await timeOf(flush()), await timeOf(flush()), await outcomes(run(work.ok('d')))]).toEqual([60, 60, 'd@60'])
  })
})

describe('startNext', () => {
  const rounds = async (queue: S.Queue, count: number): Promise<string[]> => {
    const seen: string[] = []
    while (seen.length < count) seen.push(await outcomes(TE.fromTask(queue.startNext)))
    return seen
  }
  const filled = (options: S.QueueOptions, tasks: Step[], terms?: S.JobOptions): S.Queue => {
    const queue = S.unsafeMakeQueue({ paused: true, ...options })
    for (const task of tasks) queue.fork(task, terms)()
    return queue
  }

  timed('starts one round, and gives its results in starting order', async (work) => {
    const queue = filled({ concurrency: 2 }, [work.ok('a', 20), work.bad('b', 10), work.ok('c', 10)])
    expect(await rounds(queue, 3)).toEqual(['[a !b]@20', '[c]@30', '[]@30'])
  })

  timed('keeps to rates and keys', async (work) => {
    expect(await rounds(filled({ spacing: 50 }, work.each('ab')), 1)).toEqual(['[a b]@50'])
    expect(await rounds(filled({}, work.each('cd'), { key: 1 }), 2)).toEqual(['[c]@50', '[d]@50'])
  })

  timed('gives two callers different jobs', async (work) => {
    const next = TE.fromTask(filled({ concurrency: 1 }, work.each('abc', 10)).startNext)
    expect([await outcomes(next, next), work.order]).toEqual(['[a]@10 [b]@20', 'a b'])
  })

  timed('does nothing unless paused', async (work) => {
    expect(await rounds(filled({ paused: false, concurrency: 1 }, work.each('ab', 10)), 1)).toEqual(['[]@0'])
  })
})
