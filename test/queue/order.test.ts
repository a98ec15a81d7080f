import { pipe } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import { at, boom, explode, labelsOf, outcomes, resultsOf, takeReports, timed, type Work } from '../support'

/** A paused queue with a job of 10 ms for each entry, labelled with its name. */
function backlog(work: Work, entries: Record<string, S.JobOptions>): [S.Queue, ...S.Job[]] {
  const queue = S.unsafeMakeQueue({ concurrency: 1, paused: true })
  return [
    queue,
    ...Object.entries(entries).map(([label, terms]) => queue.fork(work.ok(label, 10), { label, ...terms })())
  ]
}

describe('jobs start in the order that `waiting` gives', () => {
  const orders: Array<[string, Record<string, S.JobOptions>, string]> = [
    ['higher priority first', { a: {}, b: { priority: -1 }, c: { priority: 0.5 }, d: { priority: 2 } }, 'd c a b'],
    ['front, among equals only', { a: { priority: 1 }, b: {}, c: { front: true }, d: { front: true } }, 'a d c b'],
    ['a key by arrival', { a: { key: 1 }, b: { key: 1, priority: 9 }, c: { key: 1, front: true }, d: {} }, 'a b c d'],
    ['a job keeps its age behind a key', { a: { key: 1 }, b: {}, c: { key: 1 }, d: {} }, 'a b c d']
  ]
  for (const [name, entries, order] of orders)
    timed(name, async (work) => {
      const [queue] = backlog(work, entries)
      expect(labelsOf(queue)).toBe(order)
      await queue.close()
      expect(work.order).toBe(order)
    })
})

timed("a busy key takes no slot, outlasts a failure, and 1 is not '1'", async (work) => {
  const { runWith } = S.unsafeMakeQueue({ concurrency: 2 })
  const [one, other] = [runWith({ key: 1 }), runWith({ key: '1' })]
  await outcomes(one(work.bad('a', 100)), one(work.ok('b')), other(work.ok('c', 10)), other(work.ok('d')))
  expect(work.starts).toBe('a@0 c@0 d@10 b@100')
})

timed("cancelling a waiting job passes its key's place on", async (work) => {
  const [queue, a, , c] = backlog(work, { a: { key: 1 }, b: { key: 1 }, c: { key: 1 }, d: { key: 1 } })
  c.cancel()
  a.cancel()
  await queue.close()
  expect(work.starts).toBe('b@0 d@10')
})

timed('setPriority moves a waiting job, and no other', async (work) => {
  const [queue, a, b, , d] = backlog(work, { a: {}, b: {}, c: {}, d: {} })
  queue.resume()
  for (const change of [a.setPriority(5), b.setPriority(-1), d.setPriority(1), d.setPriority(NaN)]) change()
  expect([labelsOf(queue), a.priority, d.priority]).toEqual(['d c b', 0, 1])
  expect(takeReports()).toMatchObject([{ message: 'priority: expected a finite number, but got NaN' }])
  await queue.onIdle()
  expect(work.order).toBe('a d c b')
})

timed('`waiting` gives working handles on jobs that came through `run`', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const results = outcomes(...work.each('abcd', 10).map(queue.run))
  const [b, c, d] = queue.waiting()
  expect(queue.waiting()[0]).toBe(b)
  b.cancel()
  d.setPriority(1)()
  at(25, c.cancel)
  expect(await Promise.all([results, resultsOf(d)])).toEqual(['a@10 !Cancelled@0 !Cancelled@25 d@20', 'd@20'])
})

describe('rearrange', () => {
  timed('reorders equals, within priorities and keys', async (work) => {
    const [queue] = backlog(work, { a: { priority: 1 }, b: { key: 1 }, c: { key: 1 }, d: {}, e: {} })
    queue.rearrange((jobs) => jobs.reverse())()
    queue.fork(work.ok('last'))()
    queue.fork(work.ok('front'), { front: true })()
    await queue.close()
    expect(work.order).toBe('a front e d b c last')
  })

  timed('cancels the jobs left out, and runs a repeated one once', async (work) => {
    const [queue, ...jobs] = backlog(work, { a: {}, b: {}, c: {} })
    queue.rearrange(([a, , c]) => [c, a, c])()
    queue.resume()
    expect(await resultsOf(...jobs)).toBe('a@20 !Cancelled@0 c@10')
  })

  timed('loses nothing if its function fails', async (work) => {
    const [queue] = backlog(work, { a: {}, b: {} })
    queue.rearrange(explode)()
    queue.rearrange(() => undefined as never)()
    expect(labelsOf(queue)).toBe('a b')
    expect(takeReports()).toMatchObject([
      boom,
      { message: 'the new order: expected an array of jobs, but got undefined' }
    ])
  })

  timed('loses nothing if its function returns something other than jobs', async (work) => {
    const [queue] = backlog(work, { a: {}, b: {} })
    queue.rearrange((jobs) => jobs.map((job) => job.id) as never)()
    expect([labelsOf(queue), takeReports().length]).toEqual(['a b', 1])
  })
})

describe('retries are composition', () => {
  timed('outside the queue they free the slot between tries', async (work) => {
    const { run } = S.unsafeMakeQueue({ concurrency: 1 })
    await outcomes(pipe(work.bad('a', 10), run, S.retry({ attempts: 2, delay: 50 })), run(work.ok('b', 10)))
    expect(work.starts).toBe('a@0 b@10 a@60')
  })

  timed("inside it they hold the key's place", async (work) => {
    const run = S.unsafeMakeQueue().runWith({ key: 'k' })
    await outcomes(pipe(work.bad('a', 10), S.retry({ attempts: 2, delay: 50 }), run), run(work.ok('b', 10)))
    expect(work.starts).toBe('a@0 a@60 b@70')
  })
})
