import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { brief, explode, outcomes, timed, type Work } from '../support'

/** Gives 1, 2, 3 and so on, each after the next of these times. */
function counting(work: Work, ...times: number[]) {
  let runs = 0
  return () => work.ok(++runs, times[runs - 1] ?? 0)()
}

describe.each<[S.RepeatOptions, string]>([
  [{}, '1@0 2@10 3@80 4@90'],
  [{ delay: 20 }, '1@0 2@30 3@120 4@150'],
  [{ every: 30 }, '1@0 2@30 3@100 4@130'],
  [{ every: 30, delay: 5 }, '1@0 2@30 3@105 4@135']
])('with %j', (options, starts) => {
  timed(`runs start at ${starts}`, async (work) => {
    const result = await pipe(counting(work, 10, 70, 10), S.repeat({ ...options, times: 4 }))()
    expect([brief(result), work.starts]).toEqual(['4', starts])
  })
})

timed('it ends at the first value that passes, however the test answers, with no wait after it', async (work) => {
  const tests = [(n) => n === 3, async (n) => n === 3, (n) => async () => n === 3]
  expect(await outcomes(...tests.map((until) => S.repeat({ until, delay: 10 })(counting(work))))).toBe('3@20 3@20 3@20')
})

timed('it ends at the first Left, at a bad test, and when cancelled', async (work) => {
  const failing = TE.flatMap(counting(work), (n) => (n < 3 ? TE.right(n) : TE.left(n)))
  expect(
    await outcomes(
      S.repeat({ delay: 10 })(failing),
      S.repeat({ until: explode })(TE.right(1)),
      S.repeat({ until: () => 1 as never })(TE.right(1)),
      S.repeat({ times: 0 })(TE.right(1)),
      pipe(TE.right(1), S.repeat({ every: 10 }), S.withTimeout(25))
    )
  ).toBe('!3@20 !Defect@0 !Defect@0 !InvalidOptions@0 !Timeout@25')
})

test('with no wait it still lets a timer fire', async () =>
  expect(brief(await pipe(TE.right(1), S.repeat(), S.withTimeout(5))())).toBe('!Timeout'))

describe('every keeps to its grid', () => {
  /** Runs under timers that each fire so many milliseconds late. */
  async function startsWith(work: Work, lateness: number[]): Promise<string> {
    const set = setTimeout
    globalThis.setTimeout = Object.assign((callback, ms) => set(callback, ms + (lateness.shift() ?? 0)), set)
    await pipe(counting(work), S.repeat({ every: 30, times: 4 }))().finally(() => (globalThis.setTimeout = set))
    return work.starts
  }

  timed('under late timers', async (work) => expect(await startsWith(work, [3, 3, 3])).toBe('1@0 2@33 3@63 4@93'))

  timed('and makes up for no run that a long stall has missed', async (work) =>
    expect(await startsWith(work, [100])).toBe('1@0 2@130 3@160 4@190')
  )
})
