import * as S from 'fp-ts-scheduler'
import { at, explode, outcomes, takeReports, timed, timeOf, until, type Work } from '../support'

/** Workers that take their input as the milliseconds to work, and answer with their own name. */
const workers = (work: Work, names: string) => [...names].map((name) => (ms: number) => work.ok(name, ms))

timed('each worker has one input at a time, and the one free the longest is next', async (work) => {
  const { run } = S.unsafeMakeWorkerPool(workers(work, 'xy'))
  expect(await outcomes(...[50, 10, 10, 10].map(run))).toBe('x@50 y@10 y@20 y@30')
  expect(await outcomes(...[10, 10].map(run))).toBe('y@60 x@60')
})

timed('a worker that timed out gets no input until it has really ended', async (work) => {
  const { run } = S.unsafeMakeWorkerPool(workers(work, 'x'), { timeout: 20 })
  expect(await outcomes(...[100, 10].map(run))).toBe('!Timeout@20 x@110')
})

timed('a worker that throws stays in the pool', async (work) => {
  const { run } = S.unsafeMakeWorkerPool([(ms: number) => (ms === 0 ? explode() : work.ok('x', ms))])
  expect(await outcomes(...[0, 10].map(run))).toBe('!Defect@0 x@10')
})

timed('jobs wait for a worker to join', async (work) => {
  const { run, add } = S.unsafeMakeWorkerPool<number, unknown, string>([])
  workers(work, 'xy').forEach((worker, index) => at(10 + index, add(worker)))
  add('z' as never)()
  expect(await outcomes(...[50, 50, 50].map(run))).toBe('x@60 y@61 x@110')
  expect(takeReports()).toMatchObject([{ message: 'worker: expected a function, but got "z"' }])
})

timed('a worker leaves at once if free, and else after its input', async (work) => {
  const [x, y, z] = workers(work, 'xyz')
  const { run, remove, stats } = S.unsafeMakeWorkerPool([x, y, z])
  const early = outcomes(...[20, 50].map(run))
  const left = [z, x, x, z].map((worker) => timeOf(remove(worker)()))
  expect(await outcomes(...[10, 10].map(run))).toBe('y@60 y@70')
  expect([await early, await Promise.all(left), stats().concurrency]).toEqual(['x@20 y@50', [0, 20, 20, 0], 1])
})

timed('a subscriber can remove the worker that has just failed', async (work) => {
  const [broken, sound] = [() => work.bad('broken', 10), (ms: number) => work.ok('sound', ms)]
  const { run, remove, subscribe } = S.unsafeMakeWorkerPool([broken, sound])
  subscribe((event) => (event._tag === 'Failed' ? remove(broken) : undefined))()
  expect(await outcomes(...[30, 30, 30].map(run))).toBe('!broken@10 sound@30 sound@60')
})

timed("it takes a job's options, and closes like a queue", async (work) => {
  const { run, runWith, close } = S.unsafeMakeWorkerPool(workers(work, 'x'), { paused: true })
  const results = outcomes(run(10), runWith({ priority: 1 })(20))
  await until(5)
  expect(await Promise.all([timeOf(close()), results, outcomes(run(1))])).toEqual([35, 'x@35 x@25', '!QueueClosed@5'])
})

timed("the input is the job's data, unless other is given; undefined counts as absent", async (work) => {
  const { run, runWith, subscribe } = S.unsafeMakeWorkerPool(workers(work, 'x'))
  const seen: unknown[] = []
  subscribe((event) => event._tag === 'Started' && seen.push(event.data))()
  await outcomes(run(1), runWith({ data: 'mine' })(2), runWith({ data: undefined })(3))
  expect(seen).toEqual([1, 'mine', 3])
})

test('the number of workers is the only concurrency', () =>
  expect(() => S.unsafeMakeWorkerPool([], { concurrency: 2 } as never)).toThrow('unknown option "concurrency"'))
