// Counts primes on three real threads behind one queue. One job crashes its thread and one would run for years;
// both threads are replaced, and the other jobs never notice.
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'
import { makeThread } from './thread'

const threads = [1, 2, 3].map(() => makeThread(join(__dirname, 'primes.mjs')))

const workers = threads.map(
  (thread, index) => (limit: number) =>
    pipe(
      thread.ask(limit),
      TE.filterOrElseW(t.number.is, () => new Error('the reply is not a number')),
      TE.map((primes) => `${primes} primes (thread ${index + 1})`)
    )
)

const jobs: ReadonlyArray<{ readonly limit: number; readonly timeout?: S.Duration }> = [
  { limit: 1e15, timeout: '500ms' },
  { limit: -1 },
  ...[1e6, 2e6, 3e6, 1e5, 1e4, 1e3].map((limit) => ({ limit }))
]

const shutDown = (pool: Pick<S.Queue, 'close'>) =>
  TE.fromTask(async () => {
    await pool.close()
    await Promise.all(threads.map(({ stop }) => stop()))
  })

const program = S.bracket(
  TE.fromIOEither(S.makeWorkerPool(workers, { timeout: '1m' })),
  (pool) => S.allSettled()(jobs.map(({ limit, timeout }) => pool.runWith({ timeout })(limit))),
  shutDown
)

void program().then((result) => {
  if (E.isLeft(result)) throw result.left
  result.right.forEach((outcome, index) =>
    console.log(`up to ${jobs[index].limit}: ${E.isRight(outcome) ? outcome.right : String(outcome.left)}`)
  )
})
