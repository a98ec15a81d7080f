// In Node the scope passes through ordinary code.
import { createServer } from 'node:http'
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { outcomes, timed, until, wait, type Step } from '../support'

describe.each<[string, (task: Step) => Step<unknown>]>([
  ['TE.map', TE.map(String)],
  ['TE.flatMap', (task) => TE.flatMap(TE.right(1), () => task)],
  [
    'Do notation',
    (task) =>
      pipe(
        TE.Do,
        TE.bind('x', () => TE.right(1)),
        TE.bind('y', () => task)
      )
  ],
  ['TE.sequenceArray', (task) => TE.sequenceArray([task])],
  ['an async function', (task) => async () => (await wait(0), task())]
])('through %s', (_, wrap) => {
  timed('a timeout stops a retry loop', async (work) => {
    const task = pipe(work.bad('try'), S.retry({ attempts: Infinity, delay: 400 }), wrap, S.withTimeout('1s'))
    expect(await outcomes(task)).toBe('!Timeout@1000')
    await until(5000)
    expect(work.starts).toBe('try@0 try@400 try@800')
  })
})

timed('a scope stays cancelled until its task really ends, and clean-up can still run', async (work) => {
  await pipe(
    work.ok('stubborn', 100),
    TE.flatMap(() => work.polite('next', 1)),
    TE.orElseW(() => S.uncancellable(work.polite('clean-up', 1))),
    S.withTimeout(10)
  )()
  await until(200)
  expect(work.starts).toBe('stubborn@0 clean-up@100')
})

timed('work that outlives its scope is in none', async (work) => {
  let later: Promise<string> | undefined
  const task = TE.fromIO(() => void (later = wait(50).then(() => outcomes(work.polite('a', 100)))))
  await pipe(
    task,
    TE.flatMap(() => S.sleep('1h')),
    S.withTimeout(10)
  )()
  expect([await later, work.aborts]).toEqual(['a@150', ''])
})

test('a fetch that loses a race is really aborted', async () => {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const request = once(server, 'request')
  const hungUp = request.then(([, response]) => once(response, 'close').then(() => response.writableEnded))
  const loser = TE.flatMap(TE.right(url), (url) => S.fromPromise((signal) => fetch(url, { signal }), E.toError))
  try {
    expect(await S.race()([loser, () => request.then(() => E.right('won'))])()).toEqual(E.right('won'))
    expect(await hungUp).toBe(false)
  } finally {
    server.close().closeAllConnections()
  }
})
