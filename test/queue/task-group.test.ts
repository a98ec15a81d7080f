import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import {
  abortAt,
  at,
  boom,
  brief,
  errorOf,
  explode,
  now,
  onVirtualTime,
  outcomes,
  range,
  resultsOf,
  takeReports,
  timed,
  until,
  wait,
  Work
} from '../support'
import { loadWithoutAsyncHooks } from '../support/library'

describe.each([
  ['Node', S],
  ['a browser', loadWithoutAsyncHooks()]
])('in %s', (_, L) => {
  const inGroup = (name: string, body: (work: Work) => Promise<unknown>) =>
    test(name, () => onVirtualTime(() => body(new Work(L))))

  /** A group whose body forks these tasks, and then does `rest`. */
  const forking = (tasks, options: S.QueueOptions = {}, rest = TE.right('body')) =>
    L.withTaskGroup<unknown>(options)(({ fork }) => (tasks.forEach((task) => fork(task)()), rest))

  const guarded = (work: Work, name: string, cleanUp: number) =>
    L.bracket(
      TE.right(0),
      () => work.polite(name),
      () => work.ok(`release-${name}`, cleanUp)
    )

  inGroup("it gives the body's value when the last task has ended, under the options", async (work) => {
    expect(await outcomes(forking(work.each('abc', 10), { concurrency: 2 }))).toBe('body@20')
    expect(work.starts).toBe('a@0 b@0 c@10')
  })

  inGroup('tasks fork more under a limit of one, and each run is a new group', async (work) => {
    const tree = L.withTaskGroup({ concurrency: 1 })(({ fork }) => {
      const node = (n: number) =>
        TE.tapIO(work.ok(n, 1), () => () => n < 4 && [2 * n, 2 * n + 1].forEach((child) => fork(node(child))()))
      return TE.asUnit(TE.fromIO(fork(node(1))))
    })
    expect([await outcomes(tree), await outcomes(tree)]).toEqual(['undefined@7', 'undefined@14'])
    expect(work.order).toBe('1 2 3 4 5 6 7 1 2 3 4 5 6 7')
  })

  inGroup('a Left cancels the body and the rest, starts nothing, and waits for every release', async (work) => {
    const tasks = [work.bad('bad', 10), L.withTimeout('1h')(guarded(work, 'a', 30)), work.ok('never')]
    expect(await outcomes(forking(tasks, { concurrency: 2 }, guarded(work, 'body', 50)))).toBe('!bad@60')
    expect([work.aborts.split(' ').sort(), work.order.includes('never')]).toEqual([['a@10', 'body@10'], false])
  })

  inGroup("the body's Left or throw cancels the tasks", async (work) => {
    const throwing = L.withTaskGroup()(({ fork }) => (fork(work.polite('b'))(), explode()))
    expect(await outcomes(forking([guarded(work, 'a', 5)], {}, work.bad('body', 10)), throwing)).toBe(
      '!body@15 !Defect@0'
    )
  })

  inGroup('grace bounds the wait for a task that ignores its signal', async (work) => {
    const tasks = [work.bad('bad', 10), work.ok('stubborn', 100)]
    expect(await outcomes(forking(tasks), forking(tasks, { grace: 20 }))).toBe('!bad@100 !bad@30')
  })

  inGroup('a cancelled or replaced task is no failure, and the body may fork again', async (work) => {
    const group = L.withTaskGroup<unknown>({ concurrency: 2 })(({ fork, cancel }) => async () => {
      const jobs = [fork(guarded(work, 'a', 50))(), fork(work.polite('b'))(), fork(work.ok('c'))()]
      await wait(10)
      cancel()
      jobs.push(
        fork(work.polite('old'), { key: 1 })(),
        fork(work.ok('new'), { key: 1, replace: true })(),
        fork(work.polite('d'))()
      )
      jobs[5].cancel()
      return E.right(await resultsOf(...jobs))
    })
    expect(await outcomes(group)).toBe(
      '!Cancelled@10 !Cancelled@10 !Cancelled@10 !Cancelled@10 new@10 !Cancelled@10@60'
    )
  })

  inGroup('an outer cancellation reaches every task', async (work) => {
    expect(await outcomes(L.withTimeout(10)(forking([work.polite('a'), work.ok('b')], { concurrency: 1 })))).toBe(
      '!Timeout@10'
    )
    expect([work.aborts, work.order]).toEqual(['a@10', 'a'])
  })

  inGroup('closeWithin counts from the end of the body, and lets a task between two tries finish', async (work) => {
    const flaky = L.retrying({ delay: 15 })((attempt) => (attempt < 2 ? work.bad('try') : work.ok('again')))
    const group = forking([flaky, guarded(work, 'slow', 5)], { closeWithin: 20 }, work.ok('body', 10))
    expect([await outcomes(group), work.aborts]).toEqual(['body@35', 'slow@30'])
    expect(work.starts).toContain('again@15')
  })
})

timed('a fork after the end is not run', async (work) => {
  const kept: Array<S.TaskGroup<unknown>> = []
  for (const rest of [TE.right(1), TE.left(2)]) await S.withTaskGroup<unknown>()((tasks) => (kept.push(tasks), rest))()
  expect(await resultsOf(...kept.map(({ fork }) => fork(work.ok('late'))()))).toBe('!QueueClosed@0 !QueueClosed@0')
  expect(work.order).toBe('')
})

timed('a cancelled task that goes on cannot fork', async (work) => {
  const group = S.withTaskGroup<unknown>()(({ fork, cancel }) => {
    fork(TE.tapIO(work.ok('a', 10), () => fork(work.ok('child'))))()
    at(5, cancel)
    return TE.right('body')
  })
  expect([await outcomes(group), work.order]).toEqual(['body@10', 'a'])
})

describe('the group fails with', () => {
  for (const [error, options, job] of [
    ['Timeout', { timeout: 5 }, {}],
    ['QueueFull', { concurrency: 1, capacity: 0 }, {}],
    ['InvalidOptions', {}, { priority: NaN }],
    ['InvalidOptions', { paused: true }, {}],
    ['InvalidOptions', { concurrency: 0 }, {}]
  ] as const)
    timed(`${error} under ${JSON.stringify([options, job])}`, async (work) => {
      const group = S.withTaskGroup<unknown>(options)(({ fork }) =>
        TE.fromIO(() => [fork(work.polite('a'))(), fork(work.polite('b'), job)()])
      )
      expect(await errorOf(group)).toMatchObject({ _tag: error })
    })
})

timed('a signal cancels the whole group, so that work cut short does not look complete', async (work) => {
  const under = (signal: AbortSignal) =>
    S.withTaskGroup<unknown>({ signal })(({ fork }) => (fork(work.polite('a'))(), work.polite('body')))
  expect(await outcomes(under(abortAt(5)), under(AbortSignal.abort()))).toBe('!Cancelled@5 !Cancelled@0')
  expect([work.aborts.split(' ').sort(), work.order]).toEqual([['a@5', 'body@5'], 'a body'])
})

timed('the first Defect is the result, and a later one is reported', async () => {
  const throwAt = (time: number) => () => until(time).then(explode)
  const group = S.withTaskGroup()(({ fork }) => TE.fromIO(() => [5, 10].map((time) => fork(throwAt(time))())))
  expect([await errorOf(group), now()]).toEqual([new S.Defect(boom), 10])
  expect(takeReports()).toEqual([new S.Defect(boom)])
})

test('a long chain and a wide fan need no stack', async () => {
  let ran = 0
  const group = S.withTaskGroup({ concurrency: 4 })(({ fork }) => {
    const link = (left: number) => async () => E.right((ran++, left > 1 && fork(link(left - 1))()))
    return TE.fromIO(() => [5000, ...range(5000).fill(1)].forEach((length) => fork(link(length))()))
  })
  expect([brief(await group()), ran]).toEqual(['undefined', 10_000])
})
