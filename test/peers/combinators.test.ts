// Each test does the typical job of the package that it is named for. See docs/migration.md.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as O from 'fp-ts/Option'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, at, brief, errorOf, generator, now, outcomes, timed, valueOf, wait, type Step } from '../support'

timed('promise-trial: check free disk space against a threshold', async (work) => {
  const enough = (gigabytes: number, least: number) => gigabytes >= least
  const disks = [work.ok(80, 30), work.bad('offline', 5), work.ok(20, 10)].map((task) => ({ task, test: enough }))

  expect(await outcomes(S.trial({ args: [50] })(disks))).toBe('{passed:false failedIndex:2 value:20}@10')
  expect(await valueOf(S.trial({ args: [10] })(disks))).toEqual({
    passed: true,
    count: 3,
    resolvedData: [O.some(80), O.none, O.some(20)],
    rejected: [{ index: 1, error: 'offline' }]
  })
})

timed('p-some: pick the two fastest mirrors that are up to date', async (work) => {
  const mirrors = [
    work.ok('eu', 30),
    work.ok('stale', 5),
    work.bad('down', 1),
    work.ok('us', 20),
    work.polite('far', 900)
  ]
  const filter = (mirror: string) => wait(1).then(() => mirror !== 'stale')

  expect(await outcomes(S.some({ count: 2, filter })(mirrors), S.any()(mirrors))).toBe('[us eu]@31 stale@5')
  expect(await outcomes(pipe(mirrors, S.some({ count: 4 }), S.withSignal(abortAt(100))))).toBe('!Cancelled@100')
  expect(await outcomes(pipe(mirrors, S.every(filter, { concurrency: 1 })))).toBe('false@137')
  const impossible = pipe([work.bad('dns', 2), work.bad('tls', 1), work.ok('eu', 9)], S.some({ count: 2 }))
  expect(await errorOf(impossible)).toMatchObject({ _tag: 'NotEnough', errors: ['tls', 'dns'] })
})

timed('another-promise-array: know which request failed first', async (work) => {
  const page = S.all()([
    pipe(work.polite('user', 50), S.labelled('user')),
    pipe(work.bad(503, 10), S.labelled({ service: 'orders' }))
  ])
  expect([await errorOf(page), now(), work.aborts]).toEqual([
    { label: { service: 'orders' }, error: 503 },
    10,
    'user@10'
  ])
})

timed('@ssense/promise-pool: import rows from a generator, and count the failures', async (work) => {
  const rows = generator(['a', 'b', 'bad', 'd', 'e'])
  const log: string[] = []
  const summary = pipe(
    rows.source,
    S.forEach((row) => (row === 'bad' ? work.bad(row, 10) : work.ok(row, 10)), {
      concurrency: 2,
      onResult: (result, index) => log.push(`${index}:${brief(result)}`)
    })
  )()
  expect(rows.pulled).toBe(2)
  expect(await summary).toEqual(E.right({ succeeded: 4, failed: 1, duration: 30 }))
  expect(log.join(' ')).toBe('0:a 1:b 2:!bad 3:d 4:e')
})

timed('use-async-helpers: bounded calls, a retry with all its hooks, and a queue that grows', async (work) => {
  const calls = [work.ok('a', 10), work.bad('b', 10), work.ok('c', 10)]
  const bounded = [S.all({ concurrency: 1 })(calls), S.allSettled({ concurrency: 2 })(calls)]
  expect(await outcomes(...bounded)).toBe('!b@20 [a !b c]@20')

  const errors: unknown[] = []
  const replies: Array<Step<unknown>> = [TE.left(503), S.sleep('1h'), TE.left(404), TE.right('never')]
  const request = pipe(
    (attempt: number) => pipe(replies[attempt - 1], S.withTimeout(50)),
    S.retrying({
      attempts: 5,
      delay: ({ attempt }) => attempt * 100,
      when: (error) => error !== 404,
      onRetry: ({ error }) => errors.push(error)
    })
  )
  expect([await outcomes(request), errors]).toEqual(['!404@370', [503, new S.Timeout(50)]])

  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  at(380, queue.configure({ concurrency: 3 }))
  expect(await outcomes(...work.each('xyz', 30).map(queue.run), S.sleep(5))).toBe('x@400 y@410 z@410 undefined@375')
})

timed('react-p-queue, less its hooks: load users in throttled batches, or one by one', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 5 })
  const resolve = (ids: number[]) => TE.as(work.ok(ids.join('+'), 10), ids.map((id) => ({ id })).reverse())
  const shared = { resolve, requestId: Number, resultId: (user: { id: number }) => user.id, queue }
  const batched = S.unsafeMakeBatcher({ ...shared, maxSize: 2, spacing: 500 })
  const single = S.unsafeMakeBatcher({ ...shared, maxSize: 1 })

  at(600, batched.clear)
  expect(await outcomes(...[1, 2, 3, 4, 5].map(batched.run))).toBe(
    '{id:1}@10 {id:2}@10 {id:3}@510 {id:4}@510 !Cancelled@600'
  )
  await outcomes(...[6, 7].map(single.run))
  expect(work.starts).toBe('1+2@0 3+4@500 6@600 7@600')
})
