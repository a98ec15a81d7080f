// The options that bound a wait: maxDelay, maxHold and closeWithin.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { assertLaws, record } from 'fp-ts-scheduler/testing'
import { at, outcomes, range, resultsOf, timed, timeOf, until } from '../support'

timed('a steady series runs at maxDelay from its first call, and its last call runs too', async (work) => {
  const queue = S.unsafeMakeQueue()
  for (const n of range(8)) at(n * 20, queue.fork(work.ok(n), { key: 'doc', replace: true, delay: 30, maxDelay: 50 }))
  await until(200)
  expect(work.starts).toBe('2@50 5@110 7@170')
})

timed('a run that maxDelay has forced is left to finish, and one after a pause in the series is not', async (work) => {
  const queue = S.unsafeMakeQueue()
  const recorder = record(queue, {})()
  const options = { key: 'doc', replace: true, delay: 30, maxDelay: 50 }
  for (const time of [0, 20, 40, 60, 130]) at(time, queue.fork(work.polite(time, 45), options))
  await until(300)
  expect([work.starts, work.aborts]).toEqual(['40@50 60@95 130@160', '60@130'])
  assertLaws(recorder.recording())
})

timed('maxHold caps new holds and those in force', async (work) => {
  const queue = S.unsafeMakeQueue({ maxHold: 100 })
  const inGroup = queue.runWith({ group: 'g' })
  queue.holdGroup('g', '1d')()
  expect(await outcomes(inGroup(work.ok('a')), queue.run(work.ok('b')))).toBe('a@100 b@0')
  queue.holdFor('1d')()
  expect(await outcomes(queue.run(work.ok('c')))).toBe('c@200')
  queue.holdFor('1d')()
  queue.holdGroup('g', '1d')()
  at(210, queue.configure({ maxHold: 0 }))
  expect(await outcomes(inGroup(work.ok('d')), queue.run(work.ok('e')))).toBe('d@210 e@210')
})

describe('closeWithin', () => {
  timed('counts from close, cancels the rest, and waits for their clean-up', async (work) => {
    const queue = S.unsafeMakeQueue({ concurrency: 1, closeWithin: 20 })
    const slow = S.bracket(
      TE.right(0),
      () => work.polite('slow'),
      () => work.ok('release', 5)
    )
    const results = outcomes(...[work.ok('quick', 40), slow, work.ok('never')].map(queue.run))
    await until(30)
    expect(
      await Promise.all([
        timeOf(queue.close()),
        until(45)
          .then(queue.close)
          .then(() => performance.now())
      ])
    ).toEqual([55, 55])
    expect([await results, work.aborts]).toEqual(['quick@40 !Cancelled@50 !Cancelled@50', 'slow@50'])
  })

  timed('leaves no timer when the jobs finish in time', async (work) => {
    const queue = S.unsafeMakeQueue({ closeWithin: '1h' })
    const job = queue.fork(work.ok('a', 10))()
    expect([await timeOf(queue.close()), await resultsOf(job)]).toEqual([10, 'a@10'])
  })

  timed('waits for a task that ignores its signal only for the grace', async (work) => {
    const pool = S.unsafeMakeQueue({ closeWithin: 10, grace: 5 })
    const result = outcomes(pool.run(work.ok('a', 100)))
    expect([await timeOf(pool.close()), await result]).toEqual([15, '!Cancelled@10'])
  })
})
