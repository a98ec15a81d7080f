import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, at, combinators, gates, outcomes, range, timed, until, wait, type Step } from '../support'

describe.each(gates)('in %s', (_, make) => {
  const onePer = (per: number) => make({ concurrency: 9, rate: { limit: 1, per } })

  timed('rate history outlasts idleness and a clear', async (work) => {
    const { run, clear } = onePer(500)
    await outcomes(...work.each('ab').map(run))
    clear()
    await run(work.ok('c'))()
    expect(work.starts).toBe('a@0 b@500 c@1000')
  })

  timed('no quota is spent on cancelled jobs', async (work) => {
    const { run, stats } = onePer(200)
    const doomed = work
      .each('bcdef')
      .map(run)
      .map(S.withSignal(abortAt(50)))
    const results = outcomes(run(work.ok('a')), ...doomed, run(work.ok('z')))
    await until(50)
    expect(stats().waiting).toBe(1)
    await results
    expect(work.starts).toBe('a@0 z@200')
  })

  timed('retries count against the rate', async (work) => {
    const { run } = onePer(300)
    await outcomes(pipe(work.bad('a'), run, S.retry({ attempts: 2 })), run(work.ok('b')))
    expect(work.starts).toBe('a@0 b@300 a@600')
  })

  timed('a resume does not pass the limit', async (work) => {
    const { run, pause, resume } = make({ concurrency: 2 })
    for (const time of [10, 20]) at(time, () => [pause(), resume(), resume()])
    expect(await outcomes(...work.each('abcdef', 100).map(run))).toBe('a@100 b@100 c@200 d@200 e@300 f@300')
    expect(work.peak).toBe(2)
  })
})

for (const [name, combinator] of combinators)
  timed(`in ${name}, rate history outlasts a gap in the source`, async (work) => {
    async function* source(): AsyncGenerator<Step> {
      yield* work.each('ab')
      await wait(100)
      yield work.ok('c')
    }
    await combinator({ concurrency: 1, rate: { limit: 1, per: 500 } })(source())()
    expect(work.starts).toBe('a@0 b@500 c@1000')
  })

timed('rate history outlasts a change of rate, and counts flushed jobs', async (work) => {
  const { run, fork, flush, configure } = S.unsafeMakeQueue({ rate: { limit: 1, per: 100 } })
  for (const task of work.each('ab')) fork(task)()
  await flush()
  configure({ rate: { limit: 2, per: 500 } })()
  expect(await outcomes(run(work.ok('c')))).toBe('c@500')
})

timed("a batcher's spacing outlasts idleness", async (work) => {
  const resolve = (ids: string[]) => TE.as(work.ok(ids.join('')), ids)
  const { run } = S.unsafeMakeBatcher({ resolve, requestId: String, resultId: String, spacing: 500 })
  await S.traverse(run, { concurrency: 1 })('abc')()
  expect(work.starts).toBe('a@0 b@500 c@1000')
})

describe.each([0, 200])('backoff from %i', (base) => {
  test.each([0, 0.5, 1])('is finite and within max at attempt 2,000, with a random of %p', (chance) => {
    const delay = S.backoff({ base, max: 1000, random: () => chance })
    expect(delay({ attempt: 2000 })).toBe(base && 1000 * chance)
    expect(range(2000).filter((n) => !(delay({ attempt: n + 1 }) <= 1000))).toEqual([])
  })
})
