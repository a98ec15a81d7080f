import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, brief, errorOf, explode, outcomes, takeReports, timed, until, valueOf, wait } from '../support'

/** Collects what is reported, as `what: message`, until the function returned is called. */
function recordReports(): () => string[] {
  const reports: string[] = []
  const stop = S.onUnhandled((error, what) => reports.push(`${what}: ${(error as Error).message}`))()
  return () => (stop(), reports)
}

describe('the handle that `waiting` gives', () => {
  test('cancels a job that was run in no scope, among others that were forked', async () => {
    const queue = S.unsafeMakeQueue({ paused: true })
    const results = ['a', 'b'].map((name) => queue.run(TE.right(name))())
    queue.fork(TE.right('c'))()
    queue.waiting()[0].cancel()
    queue.resume()
    expect((await Promise.all(results)).map(brief)).toEqual(['!Cancelled', 'b'])
  })

  timed("is the one that `fork` gave, with the job's new priority", async (work) => {
    const queue = S.unsafeMakeQueue({ paused: true })
    const job = queue.fork(work.ok('a'))()
    queue.waiting()[0].setPriority(3)()
    expect(queue.waiting()[0]).toBe(job)
    expect(job.priority).toBe(3)
  })

  timed('does not cause a report of a Defect that the caller of `run` gets', async () => {
    const queue = S.unsafeMakeQueue({ paused: true })
    const result = outcomes(queue.run(explode))
    queue.waiting()
    queue.resume()
    expect(await result).toBe('!Defect@0')
    await until(1)
    expect(takeReports()).toEqual([])
  })
})

timed('a cancelled job says why, and keeps its priority', async (work) => {
  const job = S.unsafeMakeQueue({ paused: true }).fork(work.ok('a'))()
  job.cancel()
  job.setPriority(3)()
  expect([job.priority, await errorOf(job.result)]).toMatchObject([0, { reason: 'the job was cancelled' }])
})

timed('one signal may cancel both a job and the wait for its result', async (work) => {
  const signal = abortAt(10)
  const { fork } = S.unsafeMakeQueue({ signal })
  const wait = S.withSignal(signal)(() => fork(work.polite('a'))().result())
  expect([await outcomes(wait), work.aborts]).toEqual(['!Cancelled@10', 'a@10'])
})

describe('a Defect that nobody reads is reported', () => {
  const expected = ['a forked job failed, and nobody has read its result: Unexpected failure: boom']

  timed('for an offered job', async () => {
    const reports = recordReports()
    await valueOf(S.unsafeMakeQueue().offer(explode))
    await until(1)
    expect(reports()).toEqual(expected)
  })

  timed('while someone waits for another kind of event', async () => {
    const reports = recordReports()
    const queue = S.unsafeMakeQueue()
    void queue.once('Paused')()
    queue.fork(explode)()
    await until(1)
    expect(reports()).toEqual(expected)
  })
})

timed('a new order with a gap in it is reported, and says what was expected', async () => {
  const reports = recordReports()
  const queue = S.unsafeMakeQueue({ paused: true })
  queue.fork(TE.right(1))()
  queue.rearrange((jobs) => [jobs[1], jobs[0]])()
  expect(reports()).toEqual([
    expect.stringMatching(/^rearrange failed, and the order is as it was: the new order: expected an array of jobs/)
  ])
})

timed('a Defect counts as read if `startNext` gives it, but not if `flush` only waits for it', async () => {
  const queue = S.unsafeMakeQueue({ paused: true })
  const counts: number[] = []
  for (const start of [queue.startNext, queue.flush]) {
    queue.fork(explode)()
    await start()
    await wait(1)
    counts.push(takeReports().length)
  }
  expect(counts).toEqual([0, 1])
})
