import { pipe } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import { errorOf, explode, outcomes, timed, until } from '../support'

timed('a result in time passes through', async (work) => {
  const tasks = [work.ok('a', 10), work.bad('b', 20), explode].map(S.withTimeout('1s'))
  expect(await outcomes(...tasks, S.withTimeout(Infinity)(work.ok('c', 1e7)))).toBe('a@10 !b@20 !Defect@0 c@10000000')
})

timed('the time counts from each run, and the caller is answered at once', async (work) => {
  const task = pipe(work.ok('a', 5000), S.withTimeout('1s'))
  await until(500)
  expect(await outcomes(task)).toBe('!Timeout@1500')
  expect(await errorOf(task)).toMatchObject({ _tag: 'Timeout', ms: 1000 })
})

timed('onTimeout makes the error, and only when it is needed', async (work) => {
  const tasks = [
    S.withTimeout(10, () => 'late')(work.polite('a')),
    S.withTimeout(20, explode)(work.polite('b')),
    S.withTimeout(30, explode)(work.ok('c', 5))
  ]
  expect(await outcomes(...tasks)).toBe('!late@10 !Defect@20 c@5')
  expect(work.aborts).toBe('a@10 b@20')
})

timed('of two nested timeouts the shorter wins', async (work) => {
  const nested = (inner: number, outer: number) => pipe(work.polite('a'), S.withTimeout(inner), S.withTimeout(outer))
  expect(await Promise.all([errorOf(nested(10, 99)), errorOf(nested(99, 20))])).toMatchObject([{ ms: 10 }, { ms: 20 }])
})

timed('inside a retry it bounds each try, and outside it bounds them all', async (work) => {
  const task = pipe(work.polite('a'), S.withTimeout(30), S.retry({ attempts: 9, delay: 10 }), S.withTimeout(100))
  expect(await outcomes(task)).toBe('!Timeout@100')
  expect([work.starts, work.aborts]).toEqual(['a@0 a@40 a@80', 'a@30 a@70 a@100'])
})
