// Bundled into the test page. Each scene plays on React's real scheduler, and tells what it saw.
import { range } from 'fp-ts/ReadonlyNonEmptyArray'
import * as S from 'fp-ts-scheduler'
import { useQueue, useQueueStats, useQueueStore, useRequest } from 'fp-ts-scheduler/react'
import * as React from 'react'
import { memo, startTransition, useEffect, useLayoutEffect } from 'react'
import { hydrateRoot } from 'react-dom/client'
import { renderToString } from 'react-dom/server.browser'
import { Names, Row, stage, texts, until, useName } from './stage'
import { pause, plain } from './toolkit'

export const version = React.version

const HOOKS = {
  useQueueStats: (queue: S.Queue) => String(useQueueStats(queue).succeeded),
  'useQueueStore of one id': () => useName(1),
  'useQueueStore of all': () => JSON.stringify(useQueueStore(Names).get(1)),
  useRequest: () => JSON.stringify(useRequest(Names, 1).result)
}
export type Hook = keyof typeof HOOKS

function spin(ms: number): void {
  for (const end = performance.now() + ms; performance.now() < end;);
}

/** A page whose queue and store change every few milliseconds, with readers that note any commit in which they differ. */
function busyStage(hook: Hook) {
  const page = stage()
  setInterval(page.add(1), 3)
  const seen = { disagreements: 0 }
  function Reader() {
    useLayoutEffect(() => void (new Set(texts('output')).size > 1 && seen.disagreements++))
    return <output>{HOOKS[hook](page.queue)}</output>
  }
  const movesOn = async () => {
    const [before] = texts('output')
    await until(() => texts('output')[0] !== before)
    return texts('output')[0] !== before
  }
  return { ...page, seen, Reader, Still: memo(Reader), movesOn }
}

/** 110 parts of 3 ms each, with a reader in each and one on screen already, or with only those that `where` names. */
export async function transition(hook: Hook, where: 'outside' | 'inside' | 'both') {
  const { show, showNow, seen, Reader, Still, movesOn } = busyStage(hook)
  let renders = 0
  function Slow() {
    renders++
    spin(3)
    return <section>{where !== 'outside' && <Reader />}</section>
  }
  const outside = where !== 'inside' && <Still key="outside" />
  showNow([outside])
  await pause(100)
  startTransition(() => show([outside, ...range(1, 110).map((key) => <Slow key={key} />)]))
  await until(() => texts('section').length > 0)
  return { renders, movesOn: await movesOn(), ...seen }
}

/** One reader renders for reasons of its own, and others come and go, beside one that renders only for news. */
export async function twoReaders(hook: Hook) {
  const { show, showNow, seen, Reader, Still, movesOn } = busyStage(hook)
  for (let round = 0; round < 90; round++) {
    const render = [showNow, show, (children: React.ReactNode) => startTransition(() => show(children))][round % 3]
    render([<Reader key="own" />, <Still key="still" />, <Reader key={round} />])
    await pause(4)
  }
  return { movesOn: await movesOn(), ...seen }
}

export async function clearing() {
  const { showNow, clear } = stage()
  showNow([1, 2].map((id) => <Row key={id} id={id} />))
  await until(() => texts('p').join() === '1/1,2/2')
  clear()
  await until(() => texts('p').join() === '1/3,2/4')
  return texts('p')
}

export async function shownAgain() {
  const { show, showNow } = stage()
  const answers: unknown[] = []
  function Child({ ask }: { ask: () => void }) {
    useLayoutEffect(ask, [ask])
    // A slow commit makes React yield before it runs the passive effects.
    useLayoutEffect(() => spin(10), [])
    return null
  }
  function Tab() {
    const { add } = useQueue(Names)
    const ask = React.useCallback(() => void add(1)().then((result) => answers.push(plain(result))), [add])
    return <Child ask={ask} />
  }
  const tab = (mode: 'visible' | 'hidden') => <React.Activity mode={mode} children={<Tab />} />
  showNow(tab('visible'))
  await until(() => answers.length === 1)
  showNow(tab('hidden'))
  await pause(20)
  startTransition(() => show(tab('visible')))
  await until(() => answers.length === 2)
  return answers
}

export async function hydrating(change: 'pause' | 'close') {
  function Status({ queue }: { queue: S.Queue }) {
    const { paused, closed } = useQueueStats(queue)
    return <p>{paused ? 'paused' : closed ? 'closed' : 'open'}</p>
  }
  const container = document.body.appendChild(document.createElement('div'))
  container.innerHTML = renderToString(<Status queue={S.unsafeMakeQueue()} />)
  const queue = S.unsafeMakeQueue()
  await queue[change]()
  const errors: string[] = []
  hydrateRoot(container, <Status queue={queue} />, { onRecoverableError: (error) => errors.push(String(error)) })
  await until(() => texts('p')[0] !== 'open')
  return { errors, shown: texts('p')[0] }
}

export async function longList() {
  const ids = range(1, 2000)
  function List() {
    const { ensure } = useQueue(Names)
    const results = useQueueStore(Names)
    useEffect(() => ids.forEach((id) => void ensure(id)()), [ensure])
    return <p>{results.has(2000) ? `${results.size} loaded` : 'Loading'}</p>
  }
  stage().showNow(<List />)
  await until(() => texts('p')[0] !== 'Loading')
  return texts('p')[0]
}
