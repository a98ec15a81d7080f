import * as T from 'fp-ts/Task'
import * as S from 'fp-ts-scheduler'
import { errorOf, explode, lazySources, outcomes, sources, timed, until, wait, type Step } from '../support'

describe.each(sources)('over %s', (_, from) => {
  timed('some gives the first values in the order they arrived, and cancels the rest', async (work) => {
    const tasks = [work.ok('a', 30), work.bad('b', 5), work.polite('c'), work.ok('d', 10)]
    expect(await outcomes(S.some({ count: 2 })(from(tasks)))).toBe('[d a]@30')
    expect(work.aborts).toBe('c@30')
  })

  timed('some keeps the order of arrival under a filter of uneven speed', async (work) => {
    const filter = (name: string) => wait(name === 'a' ? 50 : 1).then(() => name !== 'b')
    const tasks = [work.ok('c', 3), work.ok('b', 2), work.ok('a', 1)]
    expect(await outcomes(S.some({ count: 2, filter })(from(tasks)))).toBe('[a c]@51')
  })

  timed('some gives NotEnough as soon as the count is out of reach', async (work) => {
    const tasks = [work.bad('a', 20), work.bad('b', 10), work.polite('c'), work.ok('d', 5)]
    const error = await errorOf(S.some({ count: 3 })(from(tasks)))
    expect(error).toMatchObject({ _tag: 'NotEnough', errors: ['b', 'a'], needed: 3, accepted: 1 })
    expect(work.aborts).toBe('c@20')
  })

  timed('some of none starts nothing', async (work) => {
    expect(await outcomes(S.some({ count: 0 })(from(work.each('a'))))).toBe('[]@0')
    expect(work.starts).toBe('')
  })

  timed('any gives the first Right, or all the errors', async (work) => {
    expect(await outcomes(S.any()(from([work.bad('a', 5), work.ok('b', 20), work.ok('c', 10)])))).toBe('c@10')
    expect(await errorOf(S.any()(from([work.bad('a', 9), work.bad('b', 5)])))).toMatchObject({ errors: ['b', 'a'] })
    expect(await errorOf(S.any()(from([])))).toMatchObject({ _tag: 'NotEnough', errors: [] })
  })

  timed('race gives the first outcome, and needs a task', async (work) => {
    const won = S.race()(from([work.polite('a'), work.ok('b', 10)]))
    const lost = S.race()(from([work.ok('c', 30), work.bad('d', 20)]))
    expect(await outcomes(won, lost, S.race()(from([])))).toBe('b@10 !d@20 !InvalidOptions@0')
    expect(work.aborts).toBe('a@10')
  })

  timed('every ends at the first false or Left', async (work) => {
    const lists: Step<string>[][] = [
      [],
      [work.ok('a', 5)],
      [work.polite('p'), work.ok('b', 10)],
      [work.polite('q'), work.bad('c', 20)]
    ]
    const tasks = lists.map((list) => S.every((name: string) => name === 'a')(from(list)))
    expect(await outcomes(...tasks)).toBe('true@0 true@5 false@10 !c@20')
    expect(work.aborts).toBe('p@10 q@20')
  })
})

timed('some sees at once that an array is too short', async (work) => {
  expect(await outcomes(S.some({ count: 3 })(work.each('ab', 10)))).toBe('!NotEnough@0')
  expect(work.starts).toBe('')
})

for (const [kind, lazy] of lazySources)
  timed(`an answer closes ${kind}, with nothing read ahead`, async (work) => {
    const probe = lazy([work.bad('a', 10), work.ok('b', 10), work.ok('c')])
    expect(await outcomes(S.any({ concurrency: 1 })(probe.source))).toBe('b@20')
    await until(21)
    expect(probe).toMatchObject({ pulled: 2, closed: true })
  })

describe.each<[string, S.Test<string>, string]>([
  ['answers with a boolean', () => true, 'true@0 [a]@0 true'],
  ['answers with a Task', () => T.of(false), 'false@0 !NotEnough@0 false'],
  ['answers with a thenable', () => ({ then: (yes) => Promise.resolve(true).then(yes) }), 'true@0 [a]@0 true'],
  ['throws', explode, '!Defect@0 !Defect@0 Defect'],
  ['rejects', async () => explode(), '!Defect@0 !Defect@0 Defect'],
  ['forgets to answer', () => undefined as never, '!Defect@0 !Defect@0 Defect']
])('a test that %s', (_, test, expected) => {
  timed('means the same to every, some and trial', async (work) => {
    const task = work.ok('a')
    const trial = await S.trial()([{ task, test }])()
    const verdict = trial._tag === 'Left' ? trial.left._tag : trial.right.passed
    expect(`${await outcomes(S.every(test)([task]), S.some({ count: 1, filter: test })([task]))} ${verdict}`).toBe(
      expected
    )
  })
})

timed('a slow test holds its slot', async (work) => {
  await S.every(() => wait(50).then(() => true), { concurrency: 1 })(work.each('ab', 10))()
  expect(work.starts).toBe('a@0 b@60')
})
