// What all the combinators over many tasks have in common.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as O from 'fp-ts/Option'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, boom, brief, combinators, errorOf, explode, generator, lazySources, now } from '../support'
import { outcomes, seekers, sources, takeReports, timed, until, valueOf, wait, type Step } from '../support'

describe.each(combinators)('%s', (_, combinator) => {
  const paces: Array<[Partial<S.Limits>, string]> = [
    [{ concurrency: 2 }, 'a@0 b@0 c@10 d@10'],
    [{ spacing: 25 }, 'a@0 b@25 c@50 d@75'],
    [{ rate: { limit: 3, per: '1s' } }, 'a@0 b@0 c@0 d@1000']
  ]
  for (const [kind, from] of sources)
    for (const [limits, starts] of paces)
      timed(`keeps to ${JSON.stringify(limits)} over ${kind}`, async (work) => {
        await valueOf(combinator({ concurrency: Infinity, ...limits })(from(work.each('abcd', 10))))
        expect(work.starts).toBe(starts)
      })

  for (const [kind, lazy] of lazySources)
    timed(`pulls from ${kind} only as slots come free, and closes it when cancelled`, async (work) => {
      const probe = lazy([work.ok('a', 10), work.polite('b'), work.ok('c', 99), work.ok('d'), work.ok('e')])
      const task = pipe(probe.source, combinator({ concurrency: 2 }), S.withSignal(abortAt(5)))
      expect(await outcomes(task)).toBe('!Cancelled@5')
      await until(200)
      expect([probe.pulled, probe.closed, work.starts, work.aborts]).toEqual([2, true, 'a@0 b@0', 'b@5'])
    })

  timed('is lazy, and does its work on each run', async (work) => {
    const task = combinator({ concurrency: 1 })(work.each('ab', 10))
    await until(5)
    expect(await task()).toMatchObject({ _tag: 'Right' })
    expect(await task()).toMatchObject({ _tag: 'Right' })
    expect(work.starts).toBe('a@5 b@15 a@25 b@35')
  })

  timed('gives Defect for a source that throws', async (work) => {
    function* broken(): Generator<Step> {
      yield work.ok('a', 10)
      throw boom
    }
    expect(await errorOf(combinator({ concurrency: 1 })(broken()))).toMatchObject({ _tag: 'Defect', cause: boom })
  })
})

describe.each([...combinators, ...seekers])('the observers of %s', (_, combinator) => {
  timed('are told each outcome, and have their IO run', async (work) => {
    const seen: unknown[] = []
    const note =
      (...args: unknown[]) =>
      () =>
        seen.push(args)
    await combinator({ concurrency: 1, onResult: note, onProgress: note })([work.ok('a')])()
    expect(seen).toEqual([[E.right('a'), 0], [{ succeeded: 1, failed: 0, running: 0, total: O.some(1) }]])
  })

  timed('change nothing by throwing or rejecting', async (work) => {
    const result = await combinator({ concurrency: 1, onResult: explode, onProgress: async () => explode() })([
      work.ok('a')
    ])()
    expect(result).toEqual(await combinator({ concurrency: 1 })([work.ok('a')])())
    expect(takeReports()).toEqual([boom, boom])
  })
})

timed('observers hear of outcomes as they arrive, and a lazy source has no total', async (work) => {
  const seen: string[] = []
  await pipe(
    generator([work.ok('a', 30), work.bad('b', 10), work.ok('c', 10)]).source,
    S.allSettled({
      concurrency: 2,
      onResult: (result, index) => seen.push(`${index}:${brief(result)}@${now()}`),
      onProgress: ({ succeeded, failed, total }) => seen.push(`${succeeded}/${failed}/${total._tag}`)
    })
  )()
  expect(seen.join(' ')).toBe('1:!b@10 0/1/None 2:c@20 1/1/None 0:a@30 2/1/None')
})

timed('several rates all hold', async (work) => {
  const rate = [
    { limit: 2, per: 100 },
    { limit: 3, per: 1000 }
  ]
  await S.all({ rate })(work.each('abcdef'))()
  expect(work.starts).toBe('a@0 b@0 c@100 d@1000 e@1000 f@1100')
})

timed('an answer does not wait for a source that is slow to give its next item', async (work) => {
  async function* slow(): AsyncGenerator<Step> {
    yield work.ok('a', 10)
    await wait(100)
    yield work.ok('b')
  }
  expect(await outcomes(S.any()(slow()))).toBe('a@10')
  await until(200)
  expect(work.starts).toBe('a@0')
})

timed('a set and a map are sources too', async () => {
  const tasks = [S.traverse(TE.right)(new Set([1, 2])), S.traverse(TE.right)(new Map([['k', 1]]))]
  expect(await outcomes(...tasks)).toBe('[1 2]@0 [[k 1]]@0')
})

describe('a second run over an iterator never passes for a success', () => {
  const iterators: Array<[string, (items: Step[]) => S.Source<Step>]> = [
    ['a generator', (items) => generator(items).source],
    ["a set's values()", (items) => new Set(items).values()]
  ]
  for (const [kind, from] of iterators)
    timed(kind, async (work) => {
      const task = pipe(from([work.ok('a'), work.bad('b'), work.ok('c')]), S.all({ concurrency: 1 }), S.retry({}))
      expect(await outcomes(task)).toBe('!InvalidOptions@0')
    })
})
