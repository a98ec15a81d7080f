/** @jest-environment jsdom */
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { useQueue, useQueueStore } from 'fp-ts-scheduler/react'
import * as React from 'react'
import { Fragment, StrictMode, Suspense, startTransition, useEffect, useLayoutEffect, useRef } from 'react'
import {
  advance,
  batched,
  byId,
  caller,
  mount,
  onFakeTime,
  outcomeOf,
  outcomes,
  run,
  single,
  user,
  Users,
  type Actions
} from './support'

onFakeTime()

const kinds = [
  { kind: 'one at a time', make: single, batch: undefined },
  { kind: 'batched', make: batched, batch: byId }
]

const Count = () => <>{useQueueStore(Users).size}</>

describe.each(kinds)('Stale React closure, $kind', ({ make, batch }) => {
  test.each([
    ['plain', Fragment],
    ['StrictMode', StrictMode]
  ])('%s: only the latest resolver is called, even for a request that was waiting', async (_, wrapper) => {
    const [f, g] = [make(), make()]
    const queue = S.unsafeMakeQueue({ paused: true })
    const { add, change } = mount({ queue, batch, resolver: f.resolver }, wrapper)
    const builtEarlier = add(2)
    const runs = [run(add(1))]
    await advance(10)
    change({ resolver: g.resolver })
    runs.push(run(builtEarlier))
    queue.resume()
    await advance(100)
    expect(outcomes(runs)).toEqual([user(1), user(2)])
    expect([f.calls, g.calls.flat()]).toEqual([[], [1, 2]])
  })

  test("a child's layout effect meets the resolver of the same render", async () => {
    function Eager() {
      const { add } = useQueue(Users)
      useLayoutEffect(() => void add(1)(), [add])
      return null
    }
    const [f, g] = [make(), make()]
    mount({ batch, resolver: f.resolver }).change({ resolver: g.resolver, children: <Eager /> })
    await advance(100)
    expect([f.calls, g.calls.flat()]).toEqual([[], [1]])
  })

  test('the resolver of a render that never commits is not called', async () => {
    const Stuck = React.lazy(() => new Promise<never>(() => undefined))
    const [f, g] = [make(), make()]
    const { add, change } = mount({ batch, resolver: f.resolver }, Suspense)
    await React.act(async () => startTransition(() => change({ resolver: g.resolver, children: <Stuck /> })))
    run(add(1))
    await advance(100)
    expect([f.calls.flat(), g.calls]).toEqual([[1], []])
  })
})

describe.each(kinds)('StrictMode runs nothing twice and loses nothing, $kind', ({ make, batch }) => {
  type Effect = (start: (signal?: AbortSignal) => void, done: { current: boolean }) => (() => void) | void
  const effects: Array<[string, Effect, unknown[]]> = [
    ['a bare effect', (start) => start(), [user(1), user(1)]],
    [
      'an effect that guards against its second run',
      (start, done) => {
        if (!done.current) start()
        done.current = true
      },
      [user(1)]
    ],
    [
      'an effect that aborts in its clean-up',
      (start) => {
        const controller = new AbortController()
        start(controller.signal)
        return () => controller.abort()
      },
      ['Cancelled', user(1)]
    ]
  ]

  test.each(effects)('%s', async (_, effect, expected) => {
    const answers: unknown[] = []
    function Loader() {
      const { add } = useQueue(Users)
      const done = useRef(false)
      const start = (signal = new AbortController().signal) =>
        void S.withSignal(signal)(add(1))().then((result) => answers.push(outcomeOf(result)))
      useEffect(() => effect(start, done), [])
      return <Count />
    }
    const { resolver, calls, aborted } = make()
    const { container } = mount({ batch, resolver, children: <Loader /> }, StrictMode)
    await advance(100)
    expect({ calls: calls.flat(), aborted, answers }).toEqual({ calls: [1], aborted: [], answers: expected })
    expect(container.textContent).toBe('1')
  })
})

describe('unmounting', () => {
  test('cancels what only that component waited for, running or waiting', async () => {
    const { resolver, calls, aborted } = single()
    const leaving = caller()
    const queue = S.unsafeMakeQueue({ concurrency: 2 })
    const staying = mount({ queue, resolver, children: <leaving.Caller /> })
    const left = [1, 2, 3, 4].map((id) => run(leaving.add(id)))
    const stayed = [2, 4].map((id) => run(staying.add(id)))
    staying.change({ children: <Count /> })
    await advance(0)
    expect(outcomes(left)).toEqual(Array(4).fill('Cancelled'))
    await advance(200)
    expect(outcomes(stayed)).toEqual([user(2), user(4)])
    expect({ calls, aborted }).toEqual({ calls: [1, 2, 4], aborted: [1] })
    expect(staying.container.textContent).toBe('2')
  })

  test('takes a request out of its batch, and aborts a sent batch only when its last caller has gone', async () => {
    const { resolver, calls, aborted } = batched()
    const [first, second] = [caller(), caller()]
    const both = [<first.Caller key={1} />, <second.Caller key={2} />]
    const { add, change, unmount } = mount({ resolver, batch: { ...byId, maxWait: 20 }, children: both })
    for (const task of [first.add(1), second.add(2), add(3)]) run(task)
    change({ children: both.slice(1) })
    await advance(30)
    change({ children: null })
    await advance(10)
    expect({ calls, aborted }).toEqual({ calls: [[2, 3]], aborted: [] })
    unmount()
    await advance(0)
    expect(aborted).toEqual([[2, 3]])
  })

  test("of the provider leaves the queue's other jobs alone, and starts nothing afterwards", async () => {
    const { resolver, calls } = single()
    const queue = S.unsafeMakeQueue({ concurrency: 1 })
    const { add, unmount } = mount({ queue, resolver })
    const runs = [run(add(1)), run(add(2)), run(queue.run(TE.right('other')))]
    unmount()
    await advance(0)
    runs.push(run(add(3)))
    await advance(0)
    expect(outcomes(runs)).toEqual(['Cancelled', 'Cancelled', 'other', 'Cancelled'])
    expect(calls).toEqual([1])
  })

  // React 18 has no <Activity>.
  const { Activity } = React
  ;('Activity' in React ? test : test.skip)('a hidden Activity cancels, and works again when it is shown', async () => {
    const answers: unknown[] = []
    function Child({ add }: Actions) {
      useEffect(() => void add(1)().then((result) => answers.push(outcomeOf(result))), [add])
      return null
    }
    const Parent = () => <Child {...useQueue(Users)} />
    const tab = (mode: 'visible' | 'hidden') => ({ children: <Activity mode={mode} children={<Parent />} /> })
    const { change } = mount({ resolver: single().resolver, ...tab('visible') })
    change(tab('hidden'))
    await advance(10)
    change(tab('visible'))
    await advance(100)
    expect(answers).toEqual(['Cancelled', user(1)])
  })
})

test("one caller's timeout spares the others, and the last one's aborts the resolver", async () => {
  const { resolver, aborted } = single()
  const { add } = mount({ resolver })
  const runs = [pipe(add(1), S.withTimeout(10)), add(1), pipe(add(2), S.withTimeout(10))].map(run)
  await advance(100)
  expect(outcomes(runs)).toEqual(['Timeout', user(1), 'Timeout'])
  expect(aborted).toEqual([2])
})

describe.each(kinds)('clear, $kind', ({ make, batch }) => {
  test('drops waiting requests and stored results, and nothing else', async () => {
    const { resolver, calls, aborted } = make()
    const queue = S.unsafeMakeQueue({ concurrency: 1 })
    const { add, clear, container } = mount({ queue, batch, resolver, children: <Count /> })
    run(add(1))
    await advance(100)
    const runs = [run(add(2))]
    await advance(60)
    runs.push(run(add(3)), run(queue.run(TE.right('other'))))
    await advance(10)
    expect(container.textContent).toBe('1')
    clear()
    await advance(500)
    expect(outcomes(runs)).toEqual([user(2), 'Cancelled', 'other'])
    expect({ calls: calls.flat(), aborted }).toEqual({ calls: [1, 2], aborted: [] })
    expect(container.textContent).toBe('0')
  })

  test('a request made afterwards does not share a call from before', async () => {
    const { resolver, calls } = make()
    const { add, clear, container } = mount({ batch, resolver, children: <Count /> })
    run(add(1))
    await advance(10)
    clear()
    run(add(1))
    await advance(200)
    expect(calls.flat()).toEqual([1, 1])
    expect(container.textContent).toBe('1')
  })
})
