// The same program does the same thing, whatever the process has run before it.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { version } from '../../package.json'
import { VERSION } from '../../src/runtime/globals'
import { brief, outcomes, resultsOf, timed, wait } from '../support'
import { loadWithoutAsyncHooks } from '../support/library'

// It comes first, while this process has had no scope.
test('the first replace in a process cancels the later steps of the running job', async () => {
  const queue = S.unsafeMakeQueue()
  const write = jest.fn(TE.right('written'))
  let goOn = (): void => undefined
  const reading = new Promise<void>((resolve) => (goOn = resolve))
  const old = queue.runWith({ key: 'doc' })(() => reading.then(S.cancellable(() => write)))()
  const fresh = queue.runWith({ key: 'doc', replace: true })(TE.right('new'))()
  goOn()
  expect([brief(await old), brief(await fresh), write.mock.calls]).toEqual(['!Cancelled', 'new', []])
})

test("copies share their scopes under the package's version", () => expect(VERSION).toBe(version))

describe('an open breaker refuses a task', () => {
  const openFor = ({ attempt }) => (attempt === 1 ? 10 : 60_000)

  timed('in a clean-up that has outlived its scope', async (work) => {
    const { run } = S.unsafeMakeBreaker({ failures: 1, openFor })
    await run(work.bad('first'))()
    await wait(10)
    await run(work.bad('probe'))()
    let audit = Promise.resolve(E.right(0)) as Promise<E.Either<unknown, unknown>>
    await S.withTimeout('1s')(async () =>
      E.right((audit = S.uncancellable(() => wait(5).then(run(work.ok('late'))))()))
    )()
    expect([brief(await audit), work.order]).toEqual(['!CircuitOpen', 'first probe'])
  })

  timed('in the clean-up of a probe that has failed', async (work) => {
    const { run } = S.unsafeMakeBreaker({ failures: 1, openFor })
    await run(work.bad('first'))()
    await wait(10)
    let released = ''
    const release = () => async () => E.right((released = await outcomes(run(work.ok('late')))))
    await run(S.withTimeout(5)(S.bracket(TE.right(0), () => work.ok('probe', 20), release)))()
    await wait(50)
    expect([released, work.order]).toEqual(['!CircuitOpen@30', 'first probe'])
  })

  timed('in any uncancellable, as in a browser', async (work) => {
    const B = loadWithoutAsyncHooks()
    const { run } = B.unsafeMakeBreaker({ failures: 1, openFor })
    await run(work.bad('first'))()
    await wait(10)
    expect(await outcomes(run(work.ok('probe', 5)), B.uncancellable(run(work.ok('other'))))).toBe(
      'probe@15 !CircuitOpen@10'
    )
  })
})

describe('a request that comes just after the queue has dropped its batch goes in a new one:', () => {
  for (const [name, drop] of Object.entries<(queue: S.Queue) => void>({
    clear: (queue) => queue.clear(),
    cancel: (queue) => queue.waiting()[0].cancel(),
    rearrange: (queue) => queue.rearrange(() => [])()
  }))
    timed(name, async (work) => {
      const queue = S.unsafeMakeQueue({ concurrency: 1 })
      const resolve = jest.fn(TE.right<never, string[]>)
      const { run } = S.unsafeMakeBatcher({ resolve, requestId: String, resultId: String, queue })
      const blocker = queue.fork(work.ok('blocker', 10))()
      const first = outcomes(run('old'), run('both'))
      await wait(5)
      const justBefore = outcomes(run('before'))
      drop(queue)
      const after = outcomes(run('new'), run('both'))
      expect([await first, await justBefore]).toEqual(['!Cancelled@5 !Cancelled@5', '!Cancelled@5'])
      expect([await after, await resultsOf(blocker)]).toEqual(['new@10 both@10', 'blocker@10'])
      expect(resolve.mock.calls.map(([ids]) => ids.sort())).toEqual([['both', 'new']])
    })
})
