import * as E from 'fp-ts/Either'
import { identity } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { at, boom, errorOf, explode, outcomes, takeReports, timed, until, wait } from '../support'

const echo = (options: Partial<S.BatcherOptions<string, unknown, string>>) =>
  S.unsafeMakeBatcher({ resolve: TE.right, requestId: identity<string>, resultId: identity<string>, ...options })

timed('a request that is cleared says so', async () => {
  const { run, clear } = echo({ maxWait: 20 })
  at(10, clear)
  expect(await errorOf(run('a'))).toMatchObject({ reason: 'the batcher was cleared' })
})

timed('results that are no array are named in the error', async () => {
  const { run } = echo({ resolve: () => TE.right('a' as never) })
  expect(await errorOf(run('a'))).toMatchObject({
    message: expect.stringMatching(/batch's results: expected an array/)
  })
})

describe("with a queue of the user's own, which knows nothing of cancellation,", () => {
  const queueWith = (run: S.Queue['run']): S.Queue => ({ ...S.unsafeMakeQueue(), run })

  timed('a batch that all have left is not sent', async () => {
    const resolve = jest.fn(TE.right<never, string[]>)
    const { run } = echo({ resolve, queue: queueWith((task) => () => wait(20).then(task)) })
    expect(await outcomes(S.withTimeout(10)(run('a')))).toBe('!Timeout@10')
    await until(30)
    expect(resolve).not.toHaveBeenCalled()
  })

  timed('a batch that throws after all have left is reported', async () => {
    const { run } = echo({ resolve: () => () => wait(20).then(explode), queue: queueWith(identity) })
    expect(await outcomes(S.withTimeout(10)(run('a')))).toBe('!Timeout@10')
    await until(30)
    expect(takeReports()).toMatchObject([{ cause: boom }])
  })

  timed("a run that gives something other than its task's result is named in the error", async () => {
    const { run } = echo({ queue: queueWith(() => async () => E.right(undefined as never)) })
    expect(await errorOf(run('a'))).toMatchObject({ message: expect.stringContaining('queue: its run must give') })
  })
})
