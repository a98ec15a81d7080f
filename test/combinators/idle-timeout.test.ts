import * as S from 'fp-ts-scheduler'
import { at, errorOf, explode, outcomes, timed, until, type Work } from '../support'

/** Touches at these times, and ends at `end` unless it is aborted. */
const touching =
  (work: Work, times: number[], end = Infinity) =>
  (touch: () => void) => {
    for (const time of times) at(time, touch)
    return work.polite('a', end)
  }

describe.each<[number | undefined, number[], number, string, number?]>([
  [undefined, [8, 16, 24], 30, 'a@30'],
  [undefined, [8, 16], Infinity, '!Timeout@26', 10],
  [50, [], Infinity, '!Timeout@50', 50],
  [50, [20], Infinity, '!Timeout@30', 10],
  [5, [4], Infinity, '!Timeout@14', 10],
  [Infinity, [500], Infinity, '!Timeout@510', 10]
])('idle for 10 ms, with first: %s and touches at %j', (first, times, end, expected, ms) => {
  timed(`gives ${expected}`, async (work) => {
    const running = S.withIdleTimeout(10, { first, label: 'stream' })(touching(work, times, end))()
    expect(await outcomes(() => running)).toBe(expected)
    expect(work.aborts).toBe(ms ? expected.replace('!Timeout', 'a') : '')
    if (ms) expect(await errorOf(() => running)).toMatchObject({ ms, label: 'stream' })
  })
})

timed('a touch after the end, or after a cancellation, sets no timer', async (work) => {
  const watched = S.withIdleTimeout(10, { first: 100 })
  expect(await outcomes(watched(touching(work, [6], 5)), S.withTimeout(5)(watched(touching(work, [6]))))).toBe(
    'a@5 !Timeout@5'
  )
  await until(7)
})

timed('bad arguments and throws are Lefts', async (work) =>
  expect(
    await outcomes(
      S.withIdleTimeout(0)(touching(work, [])),
      S.withIdleTimeout(1, { first: -1 })(touching(work, [])),
      S.withIdleTimeout(1)(explode)
    )
  ).toBe('!InvalidOptions@0 !InvalidOptions@0 !Defect@0')
)
