import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { errorOf, outcomes, timed, timeOf } from '../support'

/** Acts once, after the first job has been given a slot and before its worker is called. */
function onFirstStart(pool: Pick<S.Queue, 'subscribe'>, action: () => unknown): void {
  const stop = pool.subscribe((event) => void (event._tag === 'Started' && (stop(), action())))()
}

timed('a worker that is removed just as a job starts does that job, and then leaves', async (work) => {
  const worker = (name: string) => work.ok(name, 10)
  const pool = S.unsafeMakeWorkerPool([worker])
  let removed: Promise<number> | undefined
  onFirstStart(pool, () => (removed = timeOf(pool.remove(worker)())))
  const result = outcomes(pool.run('a'))
  const during = pool.stats().concurrency
  expect([await result, await removed, during, pool.stats().concurrency]).toEqual(['a@10', 10, 1, 0])
})

timed('a job that is cancelled just as it starts takes no worker', async (work) => {
  const pool = S.unsafeMakeWorkerPool([(name: string) => work.ok(name, 10)])
  const controller = new AbortController()
  onFirstStart(pool, () => controller.abort())
  const first = S.withSignal(controller.signal)(pool.run('a'))
  expect(await outcomes(first, pool.run('b'), pool.run('c'))).toBe('!Cancelled@0 b@10 c@20')
})

test('workers that are no array, and bad options for a job, are named', async () => {
  expect(() => S.unsafeMakeWorkerPool(TE.right as never)).toThrow('workers: expected an array of functions')
  const { runWith } = S.unsafeMakeWorkerPool([TE.right])
  expect(await errorOf(runWith({ priority: NaN })(1))).toMatchObject({ message: expect.stringMatching(/^priority/) })
})

test('a pool has a name only if it was given one', () => {
  expect(S.unsafeMakeWorkerPool([TE.right], { name: 'mail' }).name).toBe('mail')
  expect(S.unsafeMakeWorkerPool([TE.right])).not.toHaveProperty('name')
})
