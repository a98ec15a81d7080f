import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { outcomes, timed, until } from '../support'

test('a ratio is above 0 and at most 1', () => {
  const make = (ratio: number) => S.makeBreaker({ failures: { ratio, least: 1, per: 10 }, openFor: 10 })()._tag
  expect([-1, 0, 1, 1.5].map(make)).toEqual(['Left', 'Left', 'Right', 'Left'])
})

test('a share of failures needs all three of its fields', () =>
  expect(() => S.unsafeMakeBreaker({ failures: {} as never, openFor: 10 })).toThrow(/ratio: .*least: .*per: /))

timed('openFor gets the error that opened the breaker', async (work) => {
  const openFor = jest.fn(() => 10)
  await S.unsafeMakeBreaker({ failures: 1, openFor }).run(work.bad('down'))()
  expect(openFor.mock.calls).toEqual([[{ attempt: 1, error: 'down' }]])
})

timed('`when` is not asked about the error of a task that was cancelled', async (work) => {
  const when = jest.fn(() => true)
  await S.withTimeout(5)(S.unsafeMakeBreaker({ openFor: 10, when }).run(work.bad('late', 10)))()
  await until(20)
  expect(when).not.toHaveBeenCalled()
})

timed('a caller that is cancelled already gets Cancelled from an open breaker', async (work) => {
  const { run } = S.unsafeMakeBreaker({ failures: 1, openFor: 100 })
  await run(work.bad('down'))()
  let seen = ''
  const late = () => until(10).then(async () => E.right((seen = await outcomes(run(work.ok('a'))))))
  await S.withTimeout(5)(late)()
  await until(20)
  expect(seen).toBe('!Cancelled@10')
})

timed('a probe that is cancelled as the breaker turns half open leaves room for the next', async (work) => {
  const controller = new AbortController()
  const onChange = (state: S.BreakerState) => void (state === 'halfOpen' && controller.abort())
  const { run } = S.unsafeMakeBreaker({ failures: 1, openFor: 10, onChange })
  await run(work.bad('down'))()
  await until(10)
  expect(await outcomes(S.withSignal(controller.signal)(run(work.ok('a'))), run(work.ok('b')))).toBe(
    '!Cancelled@10 b@10'
  )
})
