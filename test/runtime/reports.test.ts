// Failures that have no caller: which are reported, how often, and to whom.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, boom, errorOf, explode, outcomes, takeReports, timed, until, wait } from '../support'

const throwing = (cause: unknown, ms: number) => () => wait(ms).then(() => Promise.reject(cause))

describe('a handler of unhandled failures', () => {
  const causeReport = () => S.unsafeMakeQueue().holdFor(-1)()

  timed('is not told of what it causes itself, which is printed', async () => {
    const handler = jest.fn(causeReport)
    const stop = S.onUnhandled(handler)()
    causeReport()
    stop()
    expect(handler).toHaveBeenCalledTimes(1)
    expect(takeReports()).toMatchObject([{ _tag: 'InvalidOptions' }])
  })

  timed('is ignored, with a report, if it is no function', async () => {
    S.onUnhandled(console as never)()()
    expect(takeReports()).toMatchObject([{ message: expect.stringMatching(/^handler: expected a function/) }])
  })
})

timed('an observer that returns a task is reported if that gives a Defect, and not for another Left', async () => {
  await S.all({ onResult: () => TE.left('expected') })([TE.right(1)])()
  await S.all({ onResult: () => S.uncancellable(explode) })([TE.right(1)])()
  await until(1)
  expect(takeReports()).toMatchObject([{ _tag: 'Defect', cause: boom }])
})

describe('a task that throws after it was cancelled', () => {
  async function reportsAfter(cause: unknown): Promise<unknown[]> {
    expect(await outcomes(S.withSignal(abortAt(10, boom))(throwing(cause, 20)))).toBe('!Cancelled@10')
    await until(30)
    return takeReports()
  }

  timed("is not reported if the cause is the signal's reason", async () =>
    expect(await reportsAfter(new Error('no reply', { cause: boom }))).toEqual([])
  )

  for (const name of ['AbortError', 'CanceledError'])
    timed(`is not reported if its error is named ${name}`, async () =>
      expect(await reportsAfter(Object.assign(new Error('stopped'), { name }))).toEqual([])
    )

  timed('is reported if its error is its own cause', async () => {
    const error = new Error('circular')
    error.cause = error
    expect(await reportsAfter(error)).toHaveLength(1)
  })
})

test("in no scope, a task's Defect is reported if a breaker's `when` throws over it", async () => {
  const handler = jest.fn()
  const stop = S.onUnhandled(handler)()
  const { run } = S.unsafeMakeBreaker({ openFor: 10, when: explode })
  const error = await errorOf(run(throwing('first', 0)))
  stop()
  expect(error).toMatchObject({ cause: boom })
  expect(handler.mock.calls).toMatchObject([
    [{ cause: 'first' }, 'a task failed, and no caller or observer got its error']
  ])
})

describe('one run reports', () => {
  /** Throws each text in turn, or waits for each number of milliseconds. Gives the texts that were reported. */
  async function reported(...steps: Array<string | number>): Promise<unknown[]> {
    const task = (step: string | number) =>
      typeof step === 'string' ? throwing(step, 0) : () => wait(step).then(E.right)
    await S.forEach(task, { concurrency: 1 })(steps)()
    return takeReports().map((error) => (error as S.Defect).cause)
  }
  const ten = [...'abcdefghij']

  for (const [first, second] of [
    ['no user "ann"', 'no user "robert"'],
    ["no user 'ann'", "no user 'robert'"],
    ['no row 7 here', 'no row 1234 here'],
    ['no key ab-3f-cd here', 'no key xyz_9 here']
  ])
    timed(`${first} and ${second} as one kind`, async () => expect(await reported(first, second)).toEqual([first]))

  timed('messages that differ in a word as two kinds', async () =>
    expect(await reported('row 7 is lost', 'row 7 is late')).toHaveLength(2)
  )

  timed('ten kinds at most, until a minute has passed', async () =>
    expect(await reported(600_000, ...ten, 'k', 60_000, 'l', 1, 'm', 'a')).toEqual([...ten, 'm', 'a'])
  )

  timed('a kind only once, however long it lasts, while there are fewer than ten', async () =>
    expect(await reported('a', 600_000, 'a')).toEqual(['a'])
  )
})
