import { getEventListeners } from 'node:events'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, doing, outcomes, timed, until } from '../support'

timed('repeat and retry wake from their wait, and give the last result', async (work) => {
  const stop = abortAt(25)
  const tasks = [S.repeat({ every: 20, stop })(work.ok('a')), S.retry({ attempts: 9, delay: 20, stop })(work.bad('b'))]
  expect([await outcomes(...tasks), work.starts.split(' ').sort().join(' ')]).toEqual([
    'a@25 !b@25',
    'a@0 a@20 b@0 b@20'
  ])
})

timed('they let a run finish, and always make the first', async (work) => {
  const onRetry = jest.fn()
  const under = (stop: AbortSignal) => [
    S.repeat({ stop })(work.polite('a', 10)),
    S.retry({ stop, onRetry })(work.bad('b', 10))
  ]
  expect(await outcomes(...under(abortAt(5)), ...under(AbortSignal.abort()))).toBe('a@10 !b@10 a@10 !b@10')
  expect([work.order, work.aborts, onRetry.mock.calls]).toEqual(['a b a b', '', []])
})

function source() {
  const state = { read: 0, closed: false }
  function* items() {
    try {
      for (;;) yield state.read++
    } finally {
      state.closed = true
    }
  }
  return { state, items: items() }
}

describe.each<[string, Partial<S.ForEachOptions>, string, string]>([
  ['a limit', {}, '{succeeded:4 failed:0 duration:20}@20', '0@0 1@0 2@10 3@10'],
  ['a rate', { rate: { limit: 1, per: '1h' } }, '{succeeded:1 failed:0 duration:15}@15', '0@0'],
  ['one key', { key: () => 'same' }, '{succeeded:2 failed:0 duration:20}@20', '0@0 1@10']
])('forEach under %s', (_, options, summary, starts) => {
  timed('starts no more, closes its source and gives its summary', async (work) => {
    const { state, items } = source()
    const each = S.forEach((n: number) => work.polite(n, 10), { concurrency: 2, ...options, stop: abortAt(15) })
    expect([await outcomes(each(items)), work.starts, work.aborts, state.closed]).toEqual([summary, starts, '', true])
  })
})

timed('forEach stops an array, a quiet source, from inside a task, or before it begins', async (work) => {
  const quiet = { [Symbol.asyncIterator]: () => ({ next: () => new Promise<never>(() => undefined) }) }
  const inside = new AbortController()
  const each = (stop: AbortSignal, task = work.ok('a', 10)) => S.forEach(() => task, { concurrency: 1, stop })
  expect(
    await outcomes(
      each(abortAt(5))([1, 2, 3]),
      each(abortAt(5))(quiet),
      each(
        inside.signal,
        doing(() => inside.abort())
      )([1, 2]),
      each(AbortSignal.abort())([1])
    )
  ).toBe(
    '{succeeded:1 failed:0 duration:10}@10 {succeeded:0 failed:0 duration:5}@5 {succeeded:1 failed:0 duration:0}@0 {succeeded:0 failed:0 duration:0}@0'
  )
})

timed('no listener is left on a signal that never aborts', async (work) => {
  const stop = new AbortController().signal
  const tasks = [
    S.repeat({ times: 2, delay: 5, stop })(work.ok('a')),
    S.withTimeout(5)(S.retry({ delay: 50, stop })(work.bad('b'))),
    S.forEach(TE.right, { concurrency: 1, stop })([1])
  ]
  await outcomes(...tasks)
  await until(6)
  expect(getEventListeners(stop, 'abort')).toEqual([])
})
