// What each party is told when a job is cancelled or fails.
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { abortAt, errorOf, explode, recordEvents, timed, until, type Result, type Step } from '../support'

timed("a job that its caller cancels has the caller's error", async (work) => {
  const queue = S.unsafeMakeQueue({ name: 'mail' })
  const event = queue.once('Cancelled')()
  const error = await errorOf(S.withSignal(abortAt(10))(queue.run(work.polite('a'))))
  expect((await event).error).toBe(error)
})

timed("a job that the queue's signal cancels has an error that names it, whatever the reason", async (work) => {
  const reason = new S.Cancelled('from elsewhere')
  const queue = S.unsafeMakeQueue({ name: 'mail', signal: abortAt(10, reason) })
  const error = await errorOf(queue.runWith({ label: 'a' })(work.polite('a')))
  expect(error).toMatchObject({ _tag: 'Cancelled', queue: 'mail', label: 'a', reason })
})

describe('work inside a job gets Cancelled,', () => {
  function forkSleep(options: S.JobOptions) {
    const inner: Result[] = []
    const task: Step<unknown> = () => S.sleep(Infinity)().then((result) => (inner.push(result), result))
    return { job: S.unsafeMakeQueue().fork(task, options)(), inner }
  }

  timed("with the job's Timeout as its reason", async () => {
    const { job, inner } = forkSleep({ timeout: 10 })
    const reason = await errorOf(job.result)
    await until(11)
    expect(inner).toMatchObject([{ left: { _tag: 'Cancelled', reason } }])
  })

  timed("with the job's own reason if that was cancelled", async () => {
    const { job, inner } = forkSleep({})
    job.cancel()
    await until(1)
    expect(inner).toMatchObject([{ left: { reason: 'the job was cancelled' } }])
  })
})

describe("the queue's signal", () => {
  timed('reaches at once the first task, when that task aborts it', async () => {
    const controller = new AbortController()
    let aborted: boolean | undefined
    const task = S.cancellable((signal) => async () => (controller.abort(), E.right((aborted = signal.aborted))))
    await S.unsafeMakeQueue({ signal: controller.signal }).run(task)()
    expect(aborted).toBe(true)
  })

  timed('closes an idle queue at once for those who observe it', async () => {
    const queue = S.unsafeMakeQueue({ signal: abortAt(10) })
    const events = recordEvents(queue)
    const watcher = jest.fn()
    queue.watchStats(watcher)()
    await until(20)
    expect([events(), watcher.mock.calls]).toMatchObject(['Closed@10', [[{ closed: true }]]])
  })
})

timed("a job's Defect names its queue and its label", async () => {
  const task = S.unsafeMakeQueue({ name: 'mail' }).runWith({ label: 'a' })(explode)
  expect(await errorOf(task)).toMatchObject({ _tag: 'Defect', queue: 'mail', label: 'a' })
})

test('a queue has a name only if it was given one', () => {
  expect(S.unsafeMakeQueue({ name: 'mail' }).name).toBe('mail')
  expect(S.unsafeMakeQueue()).not.toHaveProperty('name')
})
