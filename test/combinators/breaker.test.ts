import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { boom, errorOf, explode, now, outcomes, takeReports, timed, until } from '../support'

function breaker(options: Partial<S.BreakerOptions>) {
  const changes: string[] = []
  const made = S.unsafeMakeBreaker({ openFor: 100, onChange: (state) => changes.push(`${state}@${now()}`), ...options })
  /** Runs a success for each `.` and a failure for any other character, one after another. */
  async function play(script: string): Promise<S.BreakerState> {
    for (const each of script) await made.run(each === '.' ? TE.right(1) : TE.left(each))()
    return made.state()
  }
  return { ...made, changes, play }
}

timed('five failures in a row open it, and then tasks are refused uncalled', async (work) => {
  const { play, run } = breaker({})
  expect([await play('xxxx.xxxx'), await play('x')]).toEqual(['closed', 'open'])
  await until(30)
  expect(await errorOf(run(work.ok('a')))).toEqual(new S.CircuitOpen(70))
  expect(work.starts).toBe('')
})

timed('half open, it lets one probe through, which closes it or opens it for longer', async (work) => {
  const { play, run, changes } = breaker({ failures: 1, openFor: S.backoff({ base: 100, jitter: 'none' }) })
  await play('x')
  await until(100)
  expect(await outcomes(run(work.bad('a', 10)), run(work.ok('b')))).toBe('!a@110 !CircuitOpen@100')
  await until(309)
  expect(await play('.')).toBe('open')
  await until(310)
  expect([await play('.'), await play('x')]).toEqual(['closed', 'open'])
  expect(await errorOf(run(work.ok('c')))).toMatchObject({ retryAfter: 100 })
  expect(changes).toEqual(['open@0', 'halfOpen@100', 'open@110', 'halfOpen@310', 'closed@310', 'open@310'])
})

timed('a ratio needs enough outcomes, and forgets old ones', async () => {
  const { play } = breaker({ failures: { ratio: 0.5, least: 4, per: 50 } })
  expect(await play('xxx')).toBe('closed')
  await until(50)
  expect([await play('...xx'), await play('x')]).toEqual(['closed', 'open'])
})

timed('`when` picks the failures, now or later', async () => {
  for (const when of [(error) => error === 'x', async (error) => error === 'x']) {
    const { play } = breaker({ failures: 2, when })
    expect([await play('oooxox'), await play('x')]).toEqual(['closed', 'open'])
  }
})

timed('a cancelled task counts as nothing, and a cancelled probe makes way at once', async (work) => {
  const { play, run, state } = breaker({ failures: 1 })
  await pipe(work.bad('deaf', 10), run, S.withTimeout(5))()
  await run(TE.left(new S.Cancelled('elsewhere')))()
  await until(20)
  expect([state(), await play('x')]).toEqual(['closed', 'open'])
  await until(120)
  await pipe(work.ok('probe', Infinity), run, S.withTimeout(5))()
  expect(await play('.')).toBe('closed')
})

timed('a task from before an opening says nothing about what follows', async (work) => {
  const { play, run, state } = breaker({ failures: 1 })
  const slow = outcomes(run(work.ok('slow', 150)))
  await play('x')
  await slow
  expect(state()).toBe('halfOpen')
})

timed('callbacks that throw lose no failure, and never jam it', async () => {
  const { play } = breaker({ failures: 1, openFor: explode, onChange: explode })
  expect([await play('x'), await play('.'), takeReports()]).toEqual(['halfOpen', 'closed', [boom, boom, boom, boom]])
  expect(await outcomes(breaker({ when: explode }).run(TE.left(0)))).toBe('!Defect@0')
})

test.each([
  [{}, /^openFor: expected/],
  [{ openFor: 1, failures: 0 }, /^failures: expected a whole number/],
  [{ openFor: 1, failures: { ratio: 2, least: 1, per: 1 } }, /^failures.ratio: expected a number above 0/],
  [{ openFor: S.backoff({ base: -1 }) }, /^backoff: base/]
])('bad options are named (%#)', (options, message) =>
  expect(() => S.unsafeMakeBreaker(options as never)).toThrow(message)
)

timed('what runs inside a probe is let through', async () => {
  const { play, run, state } = breaker({ failures: 1 })
  await play('x')
  await until(100)
  expect([await outcomes(run(TE.flatMap(S.sleep(1), () => run(TE.right(1))))), state()]).toEqual(['1@101', 'closed'])
})

timed('a probe that has not ended within openFor lets another through, and the first to end decides', async (work) => {
  const { run, state } = S.unsafeMakeBreaker({ failures: 1, openFor: 30 })
  const later = (time: number, task) => () => until(time).then(run(task))
  const tasks = [
    run(work.bad('down')),
    later(30, work.ok('slow', 40)),
    later(59, work.ok('a')),
    later(60, work.bad('slower', 40))
  ]
  expect(await outcomes(...tasks, later(65, work.ok('b')), later(75, work.ok('c')))).toBe(
    '!down@0 slow@70 !CircuitOpen@59 !slower@100 !CircuitOpen@65 c@75'
  )
  expect(state()).toBe('closed')
})

timed('CircuitOpen carries the failure that opened the breaker', async (work) => {
  const { run } = S.unsafeMakeBreaker({ failures: 2, openFor: 10 })
  const cause = async () => ((await errorOf(run(work.ok('x')))) as S.CircuitOpen).cause
  await outcomes(run(work.bad('first')), run(work.bad('second')))
  expect(await cause()).toBe('second')
  await until(10)
  const probe = run(work.bad('probe', 5))()
  expect([await cause(), await probe.then(cause)]).toEqual(['second', 'probe'])
})
