/** @jest-environment jsdom */
import { renderHook } from '@testing-library/react'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { createQueueContext, QueueProvider, useQueue, useQueueStore } from 'fp-ts-scheduler/react'
import type { PropsWithChildren } from 'react'
import { advance, batched, byId, expectThrow, mount, onFakeTime, outcomes, run, single, user, Users } from './support'

onFakeTime()

describe('one request at a time', () => {
  test('each request is a job, under the limits of the queue', async () => {
    const { resolver, times } = single()
    const queue = S.unsafeMakeQueue({ concurrency: 2 })
    const { add } = mount({ queue, resolver })
    const runs = [1, 2, 3].map((id) => run(add(id)))
    expect(queue.waiting()).toMatchObject([{ label: '3', data: 3 }])
    await advance(200)
    expect(outcomes(runs)).toEqual([1, 2, 3].map(user))
    expect(times).toEqual([0, 0, 100])
  })

  test("jobOptions gives a request's job its options, beside the label and the data", () => {
    const queue = S.unsafeMakeQueue({ paused: true })
    const jobOptions = (id: number) => (id === 2 ? { priority: 5, label: 'urgent' } : {})
    const { add } = mount({ queue, resolver: single().resolver, jobOptions })
    for (const id of [1, 2]) run(add(id))
    expect(queue.waiting()).toMatchObject([
      { label: 'urgent', data: 2, priority: 5 },
      { label: '1', data: 1, priority: 0 }
    ])
  })

  test('jobOptions can debounce a search, and limit each group', async () => {
    const { resolver, calls, times } = single()
    const queue = S.unsafeMakeQueue({ perGroup: { concurrency: 1 } })
    const jobOptions = (id: number) => (id < 10 ? { key: 'search', delay: 50, replace: true } : { group: id % 2 })
    const { add } = mount({ queue, resolver, jobOptions })
    const runs = [1, 10, 12, 11].map((id) => run(add(id)))
    await advance(20)
    runs.push(run(add(2)))
    await advance(300)
    expect(outcomes(runs)).toEqual(['Cancelled', ...[10, 12, 11, 2].map(user)])
    expect({ calls, times }).toEqual({ calls: [10, 11, 2, 12], times: [0, 0, 70, 100] })
  })

  test('add is lazy, and does the work each time it is run', async () => {
    const { resolver, calls } = single()
    const task = mount({ resolver }).add(1)
    await advance(100)
    expect(calls).toEqual([])
    run(task)
    await advance(100)
    run(task)
    expect(calls).toEqual([1, 1])
  })

  test('requests with one id share the call that is under way', async () => {
    const { resolver, calls } = single()
    const { add } = mount({ resolver, requestId: (id: number) => id % 10 })
    const first = run(add(1))
    await advance(50)
    const second = run(add(11))
    await advance(50)
    expect(outcomes([first, second])).toEqual([user(1), user(1)])
    expect(calls).toEqual([1])
  })

  test('ensure takes a stored success, and asks again after a failure', async () => {
    const resolver = jest.fn().mockReturnValueOnce(TE.left('down')).mockReturnValue(TE.right('up'))
    const { ensure } = mount({ resolver })
    const runs = []
    for (let round = 0; round < 3; round++) {
      runs.push(run(ensure(1)))
      await advance(0)
    }
    expect(outcomes(runs)).toEqual(['down', 'up', 'up'])
    expect(resolver).toHaveBeenCalledTimes(2)
  })

  test('add composes with retry', async () => {
    const resolver = jest.fn().mockReturnValueOnce(TE.left('down')).mockReturnValue(TE.right('up'))
    const retried = run(S.retry({ attempts: 2 })(mount({ resolver }).add(1)))
    await advance(10)
    expect(retried.outcome).toBe('up')
  })

  const boom = () => {
    throw new Error('boom')
  }
  test.each([
    ['a resolver that throws', { resolver: boom }, 'Defect'],
    ['a resolver that gives a promise', { resolver: async () => 1 }, 'Defect'],
    ['a requestId that throws', { resolver: TE.right, requestId: boom }, 'Defect'],
    ['jobOptions that throw', { resolver: TE.right, jobOptions: boom }, 'Defect'],
    ['jobOptions that are no options', { resolver: TE.right, jobOptions: () => 5 }, 'InvalidOptions'],
    ['an id that is no key', { resolver: TE.right, requestId: () => undefined }, 'InvalidOptions'],
    ['a full queue', { resolver: TE.right, queue: S.unsafeMakeQueue({ capacity: 0, paused: true }) }, 'QueueFull']
  ])('%s is a Left', async (_, props, tag) => {
    const added = run(mount(props).add(1))
    await advance(0)
    expect(added.outcome).toBe(tag)
  })
})

describe('batches', () => {
  test('go when full or after maxWait, and match results by id', async () => {
    const { resolver, calls, times } = batched()
    const { add } = mount({ resolver, batch: { ...byId, maxSize: 2, maxWait: '30ms' } })
    const runs = [1, 1, 2, 3].map((id) => run(add(id)))
    await advance(130)
    expect(outcomes(runs)).toEqual([1, 1, 2, 3].map(user))
    expect({ calls, times }).toEqual({ calls: [[1, 2], [3]], times: [0, 30] })
  })

  test('keep their spacing across renders with a new batch object', async () => {
    const { resolver, times } = batched(1)
    const batch = { ...byId, maxSize: 1, spacing: 500 }
    const { add, change } = mount({ resolver, batch })
    run(add(1))
    await advance(10)
    change({ batch: { ...batch } })
    run(add(2))
    await advance(1000)
    expect(times).toEqual([0, 500])
  })

  test('a failure goes to the whole batch, and a missing result to its request alone', async () => {
    const resolver = (ids: number[]) => (ids.includes(3) ? TE.left('down') : TE.right([user(1)]))
    const { add } = mount({ resolver, batch: { ...byId, maxSize: 2 } })
    const runs = [1, 2, 3, 4].map((id) => run(add(id)))
    await advance(0)
    expect(outcomes(runs)).toEqual([user(1), 'MissingResult', 'down', 'down'])
  })
})

describe('props that change', () => {
  test('a new queue takes the new requests, and the old one finishes its own', async () => {
    const [before, after] = [S.unsafeMakeQueue({ concurrency: 1 }), S.unsafeMakeQueue()]
    const { add, change } = mount({ queue: before, resolver: single().resolver })
    const runs = [run(add(1)), run(add(2))]
    change({ queue: after })
    runs.push(run(add(3)))
    await advance(200)
    expect(outcomes(runs)).toEqual([1, 2, 3].map(user))
    expect([before.stats().succeeded, after.stats().succeeded]).toEqual([2, 1])
  })

  test('a request meets a resolver of its own kind when batching is turned on and off', async () => {
    const [one, many] = [single(), batched()]
    const queue = S.unsafeMakeQueue({ paused: true })
    const { add, change } = mount({ queue, resolver: one.resolver })
    const runs = [run(add(1))]
    change({ resolver: many.resolver, batch: byId })
    runs.push(run(add(2)), run(add(3)))
    queue.resume()
    change({})
    await advance(100)
    expect(outcomes(runs)).toEqual([1, 2, 3].map(user))
    expect([one.calls, many.calls]).toEqual([[1], [[2, 3]]])
  })

  test('a new batch size holds for the next requests', async () => {
    const { resolver, calls } = batched()
    const { add, change } = mount({ resolver, batch: { ...byId, maxSize: 1 } })
    change({ batch: { ...byId, maxSize: 2 } })
    for (const id of [1, 2, 3]) run(add(id))
    await advance(100)
    expect(calls).toEqual([[1, 2], [3]])
  })

  test('the actions stay the same, so no effect that lists them runs again', () => {
    const { seen, change } = mount({ resolver: single().resolver })
    change({ queue: S.unsafeMakeQueue(), resolver: batched().resolver, batch: byId })
    expect(seen).toHaveLength(2)
    expect(seen[1]).toBe(seen[0])
  })
})

describe('contexts', () => {
  const queue = S.unsafeMakeQueue()
  const Words = createQueueContext<number, never, string>('Words')
  const wrapper = ({ children }: PropsWithChildren) => (
    <QueueProvider queue={queue} resolver={(n: number) => TE.right(-n)}>
      <QueueProvider context={Words} queue={queue} resolver={(n) => TE.right(`#${n}`)}>
        {children}
      </QueueProvider>
    </QueueProvider>
  )

  test('a hook finds its own provider among several, with a context or without', async () => {
    const { result } = renderHook(() => [useQueue(Words), useQueue()], { wrapper })
    const runs = result.current.map(({ add }) => run(add(7)))
    await advance(0)
    expect(outcomes(runs)).toEqual(['#7', -7])
  })

  test('a hook outside its provider says so', () => {
    expectThrow(
      () => renderHook(() => useQueue(Users), { wrapper }),
      'useQueue(Users) must be called inside a <QueueProvider context={Users}>'
    )
    expectThrow(
      () => renderHook(() => useQueueStore()),
      'useQueueStore() must be called inside a <QueueProvider> that has no context prop'
    )
  })
})

test.each([
  [{ queue: undefined }, 'queue: expected a queue, but got undefined'],
  [{ queue: S.unsafeMakeWorkerPool([]) }, 'queue: expected a queue, but got an object'],
  [{ resolver: 'fetch' }, 'resolver: expected a function, but got "fetch"'],
  [{ maxResult: 5 }, 'did you mean "maxResults"?'],
  [{ maxResults: 0 }, 'maxResults: expected a whole number of at least 1'],
  [{ batch: 10 }, 'batch: expected an object with resultId, maxSize, maxWait, spacing, but got 10'],
  [{ batch: {} }, 'batch.resultId: expected a function'],
  [{ batch: { ...byId, maxWait: 'soon' } }, 'batch.maxWait: expected a duration'],
  [{ batch: byId, jobOptions: () => ({}) }, 'jobOptions: cannot be used with batch'],
  [{ context: { name: 'Users' } }, 'context: expected one made by createQueueContext']
])('the props %p are refused', (props, message) => {
  expectThrow(() => mount({ resolver: TE.right, ...props }), message)
})
