/** @jest-environment jsdom */
import { act, renderHook } from '@testing-library/react'
import * as E from 'fp-ts/Either'
import * as O from 'fp-ts/Option'
import { range } from 'fp-ts/ReadonlyNonEmptyArray'
import * as T from 'fp-ts/Task'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { useQueue, useQueueStore, useRequest, type RequestState } from 'fp-ts-scheduler/react'
import { Fragment, StrictMode, useEffect, useLayoutEffect } from 'react'
import {
  advance,
  batched,
  byId,
  expectThrow,
  mount,
  onFakeTime,
  outcomeOf,
  outcomes,
  run,
  single,
  user,
  Users,
  type User
} from './support'

onFakeTime()

/** A row that keeps what `useRequest` gave in each commit. */
function row(id: number) {
  const commits: Array<RequestState<string, User>> = []
  function Row() {
    const state = useRequest(Users, id)
    useLayoutEffect(() => void commits.push(state))
    return null
  }
  const latest = () => commits[commits.length - 1]
  return {
    Row,
    element: <Row key={id} />,
    commits,
    latest,
    statuses: () => commits.map(({ status }) => status).filter((status, index, all) => status !== all[index - 1]),
    shown: () => [latest().status, O.toUndefined(O.map(outcomeOf)(latest().result))],
    cancel: () => act(() => latest().cancel())
  }
}

const elements = (...rows: Array<ReturnType<typeof row>>) => rows.map(({ element }) => element)

describe.each([
  { kind: 'one at a time', make: single, batch: undefined, wrapper: Fragment },
  { kind: 'one at a time under StrictMode', make: single, batch: undefined, wrapper: StrictMode },
  { kind: 'batched', make: batched, batch: byId, wrapper: Fragment },
  { kind: 'batched under StrictMode', make: batched, batch: byId, wrapper: StrictMode }
])('$kind', ({ make, batch, wrapper }) => {
  function page(queue = S.unsafeMakeQueue()) {
    const { resolver, ...seen } = make(200)
    const one = row(1)
    return { ...seen, ...mount({ queue, batch, resolver, children: one.element }, wrapper), one, queue }
  }

  test('a request is idle, waiting, running and then succeeded', async () => {
    const { add, one, queue } = page(S.unsafeMakeQueue({ paused: true }))
    run(add(1))
    await advance(100)
    queue.resume()
    await advance(100)
    await advance(200)
    expect(one.statuses()).toEqual(['idle', 'waiting', 'running', 'succeeded'])
    expect(one.latest().result).toEqual(O.some(E.right(user(1))))
  })

  test('cancel aborts the call, and answers every caller', async () => {
    const { add, ensure, one, aborted } = page()
    const runs = [run(add(1)), run(ensure(1))]
    await advance(100)
    one.cancel()
    await advance(50)
    expect(aborted.flat()).toEqual([1])
    expect(outcomes(runs)).toEqual(['Cancelled', 'Cancelled'])
    expect(one.shown()).toEqual(['cancelled', 'Cancelled'])
  })

  test('cancel aborts a call that an effect asked for', async () => {
    function Loader() {
      const { add } = useQueue(Users)
      useEffect(() => void add(1)(), [add])
      return null
    }
    const { change, one, calls, aborted } = page()
    change({ children: [one.element, <Loader key="loader" />] })
    await advance(100)
    one.cancel()
    await advance(500)
    expect([calls.flat(), aborted.flat(), one.latest().status]).toEqual([[1], [1], 'cancelled'])
  })

  test('a request that is cancelled while it waits is never sent', async () => {
    const { add, one, queue, calls } = page(S.unsafeMakeQueue({ paused: true }))
    const runs = [run(add(1)), run(add(2))]
    await advance(100)
    one.cancel()
    queue.resume()
    await advance(300)
    expect([calls.flat(), outcomes(runs)]).toEqual([[2], ['Cancelled', user(2)]])
    expect(one.statuses()).toEqual(['idle', 'waiting', 'cancelled'])
  })

  test.each([false, true])('a request straight after cancel is a new one (paused: %s)', async (paused) => {
    const { add, one, queue } = page(S.unsafeMakeQueue({ paused }))
    const runs = [run(add(1)), run(add(2))]
    await advance(100)
    one.cancel()
    runs.push(run(add(1)))
    queue.resume()
    await advance(100)
    expect(one.shown()).toEqual(['running', 'Cancelled'])
    await advance(200)
    expect(outcomes(runs)).toEqual(['Cancelled', user(2), user(1)])
    expect(one.shown()).toEqual(['succeeded', user(1)])
  })

  test('cancel does nothing before a request, or after its outcome', async () => {
    const { add, one } = page()
    one.cancel()
    await advance(100)
    expect(one.shown()).toEqual(['idle', undefined])
    run(add(1))
    await advance(300)
    one.cancel()
    await advance(100)
    expect(one.shown()).toEqual(['succeeded', user(1)])
  })

  test('a request that the queue drops is cancelled', async () => {
    const { add, one, queue } = page(S.unsafeMakeQueue({ paused: true }))
    run(add(1))
    await advance(100)
    queue.clear()
    await advance(50)
    expect(one.shown()).toEqual(['cancelled', 'Cancelled'])
  })

  test('so is one that its last caller left, with the earlier result in place, which ensure then gives', async () => {
    const { add, ensure, one } = page()
    run(add(1))
    await advance(300)
    run(S.withTimeout(100)(add(1)))
    await advance(200)
    expect(one.shown()).toEqual(['cancelled', user(1)])
    run(ensure(1))
    await advance(50)
    expect(one.shown()).toEqual(['succeeded', user(1)])
  })

  test('clear cancels a waiting request, and makes an ended one idle', async () => {
    const { add, clear, one } = page(S.unsafeMakeQueue({ paused: true }))
    run(add(1))
    for (const _round of [1, 2]) {
      await advance(100)
      clear()
    }
    await advance(100)
    expect(one.statuses()).toEqual(['idle', 'waiting', 'cancelled', 'idle'])
  })

  test('a row that will load again after clear is not shown as cancelled', async () => {
    const { ensure, seen, one } = page(S.unsafeMakeQueue({ paused: true }))
    run(ensure(1))
    await advance(100)
    await act(async () => seen[seen.length - 1].clear())
    await advance(100)
    expect(one.statuses()).not.toContain('cancelled')
    expect(one.latest().status).toBe('waiting')
  })

  test.each([
    ['ends', ['succeeded', undefined], user(1), []],
    ['is cancelled', ['cancelled', 'Cancelled'], 'Cancelled', [1]],
    ['loses its caller', ['cancelled', undefined], 'Cancelled', [1]]
  ])('a call that outlives clear is running until it %s', async (end, shown, outcome, wereAborted) => {
    const { add, clear, one, aborted } = page()
    const caller = new AbortController()
    const asked = run(S.withSignal(caller.signal)(add(1)))
    await advance(50)
    clear()
    await advance(100)
    expect(one.shown()).toEqual(['running', undefined])
    if (end === 'is cancelled') one.cancel()
    if (end === 'loses its caller') caller.abort()
    await advance(200)
    expect([one.shown(), asked.outcome, aborted.flat()]).toEqual([shown, outcome, wereAborted])
    clear()
    await advance(100)
    expect(one.shown()).toEqual(['idle', undefined])
  })

  test('a call from before clear does not decide the status of a newer request', async () => {
    const { add, clear, one } = page()
    const older = run(add(1))
    await advance(10)
    clear()
    run(S.withTimeout(10)(add(1)))
    await advance(400)
    expect([older.outcome, one.shown()]).toEqual([user(1), ['cancelled', undefined]])
  })

  test('what was added above the rows is sent once, whatever is cancelled, mounted again or cleared', async () => {
    const { add, clear, change, one, calls } = page()
    for (const id of [1, 2]) run(add(id))
    await advance(50)
    one.cancel()
    for (const children of [null, [one.element, row(2).element]]) {
      change({ children })
      await advance(50)
    }
    expect(one.shown()).toEqual(['cancelled', 'Cancelled'])
    clear()
    await advance(500)
    expect(calls.flat()).toEqual([1, 2])
  })
})

test('a call that fails after clear has failed, so its row can offer a retry', async () => {
  const one = row(1)
  const { add, clear } = mount({ resolver: () => T.delay(200)(TE.left('down')), children: one.element })
  run(add(1))
  await advance(100)
  clear()
  await advance(200)
  expect(one.shown()).toEqual(['failed', undefined])
})

test("cancelling a call from before clear leaves a newer request's result in place", async () => {
  const [slow, quick] = [single(1000), single(10)]
  const one = row(1)
  const { add, clear, change } = mount({ resolver: slow.resolver, children: one.element })
  run(add(1))
  await advance(100)
  clear()
  change({ resolver: quick.resolver })
  run(add(1))
  await advance(100)
  one.cancel()
  await advance(100)
  expect([one.shown(), slow.aborted]).toEqual([['succeeded', user(1)], [1]])
})

test('cancel spares the rest of a batch, whose call is aborted with its last request', async () => {
  const { resolver, aborted } = batched(1000)
  const rows = [row(1), row(2)]
  const { add } = mount({ resolver, batch: byId, children: elements(...rows) })
  for (const id of [1, 2]) run(add(id))
  await advance(100)
  rows[0].cancel()
  await advance(100)
  expect([rows.map(({ latest }) => latest().status), aborted]).toEqual([['cancelled', 'running'], []])
  rows[1].cancel()
  await advance(0)
  expect(aborted).toEqual([[1, 2]])
})

test('a retry is running beside the old failure, even if it fails with the very same value', async () => {
  const failure = E.left('down')
  const one = row(1)
  const { add } = mount({ resolver: () => T.delay(200)(T.of(failure)), children: one.element })
  const seen = []
  for (const _try of [1, 2]) {
    run(add(1))
    for (const ms of [100, 200]) seen.push(await advance(ms).then(one.shown))
  }
  expect(seen).toEqual([
    ['running', undefined],
    ['failed', 'down'],
    ['running', 'down'],
    ['failed', 'down']
  ])
})

test("a timeout, a refusal, a throw and a batch's missing result have failed", async () => {
  const rows = [row(1), row(2), row(3), row(4)]
  const resolver = ([id]: number[]) => {
    if (id === 2) throw new Error('bug')
    return id === 1 ? S.sleep(Infinity) : TE.right([])
  }
  const queue = S.unsafeMakeQueue({ timeout: 100 })
  const { add } = mount({ queue, resolver, batch: { ...byId, maxSize: 1 }, children: elements(...rows) })
  for (const id of [1, 2, 3]) run(add(id))
  await advance(200)
  await queue.close()
  run(add(4))
  await advance(100)
  expect(rows.map(({ shown }) => shown())).toEqual(
    ['Timeout', 'Defect', 'MissingResult', 'QueueClosed'].map((error) => ['failed', error])
  )
})

test('the late answer of a call that ignores its signal changes nothing', async () => {
  const one = row(1)
  const { add } = mount({ resolver: (id: number) => T.delay(200)(TE.right(user(id))), children: one.element })
  run(add(1))
  await advance(100)
  one.cancel()
  await advance(500)
  expect(one.statuses()).toEqual(['idle', 'running', 'cancelled'])
})

test('in a list of 1,000, a change of one request renders only its own row', async () => {
  const rows = range(1, 1000).map(row)
  const queue = S.unsafeMakeQueue({ concurrency: 1 })
  const { add, seen } = mount({ queue, resolver: single(1000).resolver, children: elements(...rows) })
  for (const id of range(1, 1000)) run(add(id))
  const rowsRenderedIn = async (ms: number) => {
    for (const { commits } of rows) commits.splice(0, commits.length - 1)
    await advance(ms)
    return rows.flatMap(({ commits }, index) => commits.slice(1).map(({ status }) => `${index + 1} ${status}`))
  }
  await advance(100)
  rows[499].cancel()
  expect(await rowsRenderedIn(100)).toEqual(['500 cancelled'])
  expect(await rowsRenderedIn(900)).toEqual(['1 succeeded', '2 running'])
  expect(seen).toHaveLength(1)
  queue.clear()
  await advance(0)
})

test('a change of status renders no reader of useQueueStore', async () => {
  const useReaders = jest.fn(() => [useQueueStore(Users), useQueueStore(Users, 1)])
  const Readers = () => (useReaders(), null)
  const one = row(1)
  const { add } = mount({ resolver: single(500).resolver, children: [one.element, <Readers key="readers" />] })
  run(add(1))
  await advance(100)
  expect([one.latest().status, useReaders.mock.calls.length]).toEqual(['running', 1])
})

test('the status, the result and useQueueStore agree in every commit, whichever renders early', async () => {
  const texts = new Set<string | null>()
  const useNote = () => useLayoutEffect(() => void texts.add(document.body.textContent))
  function Row() {
    const { status, result } = useRequest(Users, 1)
    useNote()
    return `${status} ${result._tag} `
  }
  function Stored() {
    useNote()
    return useQueueStore(Users, 1)._tag
  }
  const parts = [<Row key="row" />, <Stored key="stored" />]
  const { add, change } = mount({ resolver: single(20).resolver, children: parts })
  run(add(1))
  for (let step = 0; step < 10; step++) {
    await advance(10)
    change({ children: step % 2 ? [<Row key="row" />, parts[1]] : [parts[0], <Stored key="stored" />] })
  }
  expect([...texts]).toEqual(['idle None None', 'running None None', 'succeeded Some Some'])
})

test('a row has the status from its first render, and follows a change of id', async () => {
  const statuses: string[] = []
  let cancel = () => undefined as void
  function Row({ id }: { id: number }) {
    const request = useRequest(Users, id)
    statuses.push(request.status)
    cancel = request.cancel
    return null
  }
  const { resolver, aborted } = single(500)
  const { add, change } = mount({ resolver, queue: S.unsafeMakeQueue({ concurrency: 1 }) })
  for (const id of [1, 2]) run(add(id))
  for (const id of [3, 2, 1]) change({ children: <Row id={id} /> })
  expect(statuses).toEqual(['idle', 'waiting', 'running'])
  await act(async () => cancel())
  expect(aborted).toEqual([1])
})

test('the value stays the same until the request changes, and cancel for good', async () => {
  const one = row(1)
  const { add, change } = mount({ resolver: single().resolver, children: one.element })
  change({ children: <one.Row key={1} /> })
  run(add(1))
  await advance(200)
  expect(one.commits[1]).toBe(one.commits[0])
  expect(one.latest().cancel).toBe(one.commits[0].cancel)
})

test('maxResults bounds the statuses that no row watches, and cancelled ones push out no result', async () => {
  const rows = range(1, 6).map(row)
  const { add, change } = mount({ resolver: single().resolver, maxResults: 1, children: elements(rows[0], rows[3]) })
  for (const id of [1, 2, 3]) run(add(id))
  await advance(200)
  for (const id of [4, 5, 6]) run(S.withTimeout(10)(add(id)))
  await advance(200)
  change({ children: elements(...rows) })
  await advance(100)
  expect(rows.map(({ latest }) => latest().status).join()).toBe('succeeded,idle,succeeded,cancelled,idle,cancelled')
})

test('a bad id, or a missing provider, is refused', () => {
  expectThrow(() => mount({ resolver: single().resolver, children: row(NaN).element }), 'id: expected a string or a')
  expectThrow(() => renderHook(() => useRequest(Users, 1)), 'useRequest(Users) must be called inside a <QueueProvider')
})
