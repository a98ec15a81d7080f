import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, at, boom, brief, explode, outcomes, timed, until, type Result, type Step } from '../support'

const mapped = (reason: unknown): string => (reason === boom ? 'mapped' : 'other')

describe.each<[string, Step<unknown>, string]>([
  ['sleep waits', S.sleep('2s'), 'undefined@2000'],
  ['cancellable gives a live signal outside any scope', S.cancellable((signal) => TE.right(signal.aborted)), 'false@0'],
  ['cancellable catches a throw', S.cancellable(explode), '!Defect@0'],
  ['fromPromise gives the value', S.fromPromise(async () => 'a', mapped), 'a@0'],
  ['fromPromise maps a rejection', S.fromPromise(() => Promise.reject(boom), mapped), '!mapped@0'],
  ['fromPromise maps a throw, as TE.tryCatch does', S.fromPromise(explode, mapped), '!mapped@0'],
  ['fromPromise catches a throw from onRejected', S.fromPromise(explode, explode), '!Defect@0'],
  ['fromCallback gives the value', S.fromCallback((done) => at(5, () => done(null, 'a'))), 'a@5'],
  ['fromCallback gives the error', S.fromCallback((done) => done('e')), '!e@0'],
  ['fromCallback heeds the first call', S.fromCallback((done) => [done(undefined, 'a'), done('e')]), 'a@0'],
  ['fromCallback catches a throw', S.fromCallback(explode), '!Defect@0'],
  ['fromCallback catches a rejection', S.fromCallback(async () => explode()), '!Defect@0'],
  ['uncancellable catches a throw', S.uncancellable(explode), '!Defect@0'],
  ['scoped catches a throw', S.scoped(explode), '!Defect@0']
])('%s', (_, task, expected) => timed(expected, async () => expect(await outcomes(task)).toBe(expected)))

timed("signals abort with the outer signal's reason, or with the Timeout", async () => {
  const reasons: unknown[] = []
  const task = S.fromCallback((done, signal) =>
    signal.addEventListener('abort', () => done(reasons.push(signal.reason)))
  )
  await outcomes(S.withSignal(abortAt(5, 'why'))(task), S.withTimeout(10)(task))
  expect(reasons).toEqual(['why', new S.Timeout(10)])
})

timed('inside the scope, an aborted promise and a sleep both give Cancelled', async () => {
  const seen: string[] = []
  const aborting = S.fromPromise((signal) => new Promise((_, reject) => (signal.onabort = reject)), mapped)
  const watched = async () => E.right(seen.push(await outcomes(aborting, S.sleep(Infinity))))
  await S.withTimeout(10)(watched)()
  await until(11)
  expect(seen).toEqual(['!Cancelled@10 !Cancelled@10'])
})

timed('a callback that has been called has no abort to fear, even in the same tick', async () => {
  const controller = new AbortController()
  let given: AbortSignal | undefined
  const task = S.fromCallback((done, signal) => at(5, () => [(given = signal), done(null), controller.abort()]))
  await S.withSignal(controller.signal)(task)()
  expect(given?.aborted).toBe(false)
})

describe('bracket', () => {
  const [ok, bad] = [TE.right, TE.left]
  test.each<[string, Step, () => Step, () => Step, string, string[]]>([
    ['gives the result of use', ok('r'), () => ok('a'), () => ok('x'), 'a', ['r a']],
    ['releases after a Left', ok('r'), () => bad('e'), () => ok('x'), '!e', ['r !e']],
    ['releases after a throw', ok('r'), explode, () => ok('x'), '!Defect', ['r !Defect']],
    ['prefers the error of release', ok('r'), () => bad('e'), () => bad('x'), '!x', ['r !e']],
    ['catches a throw from release', ok('r'), () => ok('a'), explode, '!Defect', ['r a']],
    ['releases nothing that it did not get', bad('r'), () => ok('a'), () => ok('x'), '!r', []]
  ])('%s', async (_, acquire, use, release, expected, releases) => {
    const seen: string[] = []
    const noted = (resource: unknown, outcome: Result) => (seen.push(`${resource} ${brief(outcome)}`), release())
    expect([brief(await S.bracket(acquire, use, noted)()), seen]).toEqual([expected, releases])
  })

  timed('does not release under a use that ignores its signal', async (work) => {
    await pipe(
      S.bracket(
        TE.right(1),
        () => work.ok('use', 100),
        () => work.ok('release')
      ),
      S.withTimeout(10)
    )()
    await until(200)
    expect(work.starts).toBe('use@0 release@100')
  })
})
