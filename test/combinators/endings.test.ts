// What becomes of the rest of a run once it has its answer.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { boom, errorOf, explode, outcomes, range, takeReports, timed, until, wait, type Result } from '../support'

timed('a task that is no longer needed is told so', async (work) => {
  let seen: Result | undefined
  await S.race()([work.ok('a', 10), async () => (seen = await S.sleep(20)())])()
  await until(30)
  expect(seen).toMatchObject({ left: { reason: 'the result is no longer needed' } })
})

describe('a test', () => {
  timed('is not asked about a value that comes after the answer', async (work) => {
    const test = jest.fn(() => false)
    expect(await outcomes(S.every(test)([work.ok('a', 10), work.ok('b', 20)]))).toBe('false@10')
    await until(30)
    expect(test.mock.calls).toEqual([['a']])
  })

  timed('is reported if it throws after the answer', async (work) => {
    const test = (name: string) => (name === 'a' ? false : wait(20).then(explode))
    expect(await outcomes(S.every(test)([work.ok('a', 10), work.ok('b')]))).toBe('false@10')
    await until(30)
    expect(takeReports()).toMatchObject([{ cause: boom }])
  })

  timed('is named in the error if it gives no boolean', async () =>
    expect(await errorOf(S.every(() => 1 as never)([TE.right(1)]))).toMatchObject({
      message: expect.stringContaining("a test's answer: expected true or false")
    })
  )
})

timed('of the Defects that a success leaves out, the first of each kind is reported', async (work) => {
  const throwers = range(3).map((n) => () => Promise.reject(`row ${n} is lost`))
  expect(await outcomes(S.any()([...throwers, work.ok('a', 10)]))).toBe('a@10')
  expect(takeReports()).toMatchObject([{ cause: 'row 0 is lost' }])
})

timed('onProgress may be given without onResult', async (work) => {
  const onProgress = jest.fn()
  await S.all({ onProgress })([work.ok('a')])()
  expect([onProgress.mock.calls.length, takeReports()]).toEqual([1, []])
})

timed('a run that has its answer, and nothing running, is no leftover that keeps a slot', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 1, awaitLeftovers: true })
  const tasks = [S.race({ spacing: 100 })(work.each('abc', 10)), work.ok('next')]
  expect(await outcomes(...tasks.map((task) => queue.run(task)))).toBe('a@10 next@10')
})
