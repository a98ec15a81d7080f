import { AsyncLocalStorage } from 'node:async_hooks'
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import * as B from 'fp-ts-scheduler/bullmq'
import { Steps } from '../jobs/contract'
import { step } from '../jobs/definitions'
import { brief, errorOf, range, valueOf, wait } from '../support'
import { eventually, Site } from './redis/site'

const site = new Site()
beforeEach(() => site.server.restart())

/** Fails the test with a Timeout, if the library's own deadline does not come first. */
const promptly = S.withTimeout('10s')

describe.each([
  ['from the start', false],
  ['after a while', true]
])('with Redis down %s', (_, connectFirst) => {
  test('a submit is Unavailable, and is not sent later', async () => {
    if (!connectFirst) await site.server.kill()
    const jobs = site.dispatcher({ requestTimeout: 500 })
    if (connectFirst) await valueOf(jobs.submit(step, 'first'))
    await site.server.kill()
    await eventually(() => site.errors.length > 0)
    const error = await errorOf(promptly(jobs.submit(step, 'lost', { id: 'x' })))
    expect(error).toMatchObject({ _tag: 'Unavailable', uncertain: false, id: 'x' })
    expect(error.message).toMatch(/ECONNREFUSED 127\.0\.0\.1:\d+\); nothing was sent/)
    const others = [jobs.run(step, 'lost'), jobs.result(step, 'x'), jobs.cancel(step, 'x')] as const
    expect(brief(await promptly(S.allSettled()(others))())).toBe('[!Unavailable !Unavailable !Unavailable]')
    expect(site.errors.filter(({ message }) => message.includes('ECONNREFUSED'))).toHaveLength(1)

    await site.server.restart()
    await eventually(async () => E.isRight(await jobs.submit(step, 'later', { id: 'y' })()))
    expect(brief(await jobs.result(step, 'x')())).toBe('!JobNotFound')
  })
})

test('a submit that is cancelled while Redis is down is not sent later', async () => {
  await site.server.kill()
  const jobs = site.dispatcher({ requestTimeout: '30s' })
  expect(brief(await S.withTimeout(50)(jobs.submit(step, 'unwanted', { id: 'x' }))())).toBe('!Timeout')
  await site.server.restart()
  await valueOf(jobs.submit(step, 'later'))
  expect(brief(await jobs.result(step, 'x')())).toBe('!JobNotFound')
})

test("a request's deadline leaves AsyncLocalStorage alone, which would slow every promise", async () => {
  const spy = jest.spyOn(AsyncLocalStorage.prototype, 'run')
  await valueOf(site.dispatcher().submit(step, 'a'))
  const scopesEntered = spy.mock.calls.length
  spy.mockRestore()
  expect(scopesEntered).toBe(0)
})

test('a worker does not start without Redis', async () => {
  await site.server.kill()
  const starting = B.startWorker({ ...site.shared, handlers: [], requestTimeout: 200 })
  expect(brief(await promptly(starting)())).toBe('!Unavailable')
})

test('a wrong password is named, and not repeated', async () => {
  await site.bare().redis.call('ACL', 'SETUSER', 'someone', 'on', '>right', '+@all', '~*')
  const connection = site.server.url.replace('//', '//someone:hunter2@')
  const { message } = await errorOf(site.dispatcher({ connection, requestTimeout: 500 }).submit(step, 'a'))
  expect(message).toContain('WRONGPASS')
  expect(message).not.toContain('hunter2')
})

test('a submit that gets no answer is uncertain, and can be repeated under its id', async () => {
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler] })
  const jobs = site.dispatcher({ requestTimeout: 500 })
  await valueOf(jobs.run(step, 'first'))
  site.server.freeze(true)
  const error = (await errorOf(promptly(jobs.submit(step, 'once')))) as S.Unavailable
  site.server.freeze(false)
  expect(error).toMatchObject({ uncertain: true, message: expect.stringContaining('the outcome is unknown') })
  expect(await jobs.run(step, 'once', { id: error.id })()).toEqual(E.right('once'))
  expect(steps.log).toEqual(['first', 'once'])
})

test('a caller waits through an outage, but no longer than outageTimeout', async () => {
  const [patient, hasty] = ['1m' as const, 1000].map((outageTimeout) =>
    site.dispatcher({ outageTimeout, requestTimeout: 500 })
  )
  const id = await valueOf(patient.submit(step, 'a'))
  const waiting = [patient, hasty].map(({ result }) => result(step, id)())
  await wait(300)
  await site.server.kill()
  expect(await waiting[1]).toMatchObject({ left: { _tag: 'Unavailable', uncertain: true, id } })
  await site.server.restart()
  await site.worker({ handlers: [new Steps().handler] })
  expect(await waiting[0]).toEqual(E.right('a'))
})

test('a worker that is cut off for longer than its lock aborts the job, which then runs again', async () => {
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler], lockDuration: 500, requestTimeout: 500 })
  const running = site.dispatcher().run(step, 'slow')()
  await steps.seen('slow')
  await site.server.kill()
  await steps.seen('abort slow')
  await site.server.restart()
  expect(await running).toEqual(E.right('slow'))
  expect(steps.log).toEqual(['slow', 'abort slow', 'slow'])
})

test('a worker that hears nothing aborts its job when the lock ends, however long a request may take', async () => {
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler], lockDuration: 500, requestTimeout: '1h' })
  const running = site.dispatcher({ requestTimeout: '30s' }).run(step, 'slow')()
  await steps.seen('slow')
  site.server.freeze(true)
  const aborted = await promptly(() => steps.seen('abort slow').then(E.right))()
  site.server.freeze(false)
  expect([aborted._tag, await running]).toEqual(['Right', E.right('slow')])
})

test('a worker far from Redis starts each job before it has filled its slots, so no lock runs out', async () => {
  const names = range(60).map((n) => `slow ${n}`)
  const jobs = site.dispatcher()
  await valueOf(jobs.submitAll(step, names))
  const [steps, proxy] = [new Steps(), await site.proxy()]
  proxy.gate = () => wait(15)
  const connection = proxy.connection
  await site.worker({ connection, handlers: [steps.handler], localConcurrency: names.length, lockDuration: '1m' })
  await steps.seen('slow 0')
  expect((await valueOf(jobs.counts)).waiting).toBeGreaterThan(0)
  await Promise.all(names.map(steps.seen))
  names.forEach(steps.release)
  expect(steps.log).toEqual(names)
})

test('a job that returns to its worker keeps its new lock when its old run ends', async () => {
  const steps = new Steps()
  let runs = 0
  const handler = S.handle(step, () => steps.handler.work(`deaf ${++runs}`))
  await site.worker({ handlers: [handler], lockDuration: '1s' })
  const running = site.dispatcher().run(step, '', { id: 'x' })()
  await steps.seen('deaf 1')
  const { redis, queue } = site.bare()
  await redis.del(queue.toKey('job.step.x:lock'))
  await Promise.all([steps.seen('abort deaf 1'), steps.seen('deaf 2')])
  steps.release('deaf 1')
  await wait(3000)
  for (const run of [2, 3, 4]) steps.release(`deaf ${run}`)
  expect([await running, runs]).toEqual([E.right('deaf 2'), 2])
  expect(steps.log).not.toContain('abort deaf 2')
})

test('a run that is cancelled in a long outage has its job cancelled afterwards', async () => {
  const jobs = site.dispatcher({ requestTimeout: 500 })
  const { queue } = site.bare()
  const controller = new AbortController()
  const running = S.withSignal(controller.signal)(jobs.run(step, 'dropped'))()
  await eventually(async () => (await queue.getPrioritizedCount()) === 1)
  await site.server.kill()
  await eventually(() => site.errors.length > 0)
  controller.abort()
  await Promise.all([running, wait(700)])
  await site.server.restart()
  await eventually(async () => E.isRight(await jobs.submit(step, 'last', { id: 'last' })()))
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler], localConcurrency: 1 })
  await steps.seen('last')
  expect(steps.log).toEqual(['last'])
})

test('a dispatcher that closes while Redis is down gives up what it has not sent', async () => {
  await site.server.kill()
  const jobs = site.dispatcher({ closeTimeout: 100, requestTimeout: '1h' })
  const submitting = jobs.submit(step, 'a')()
  await valueOf(promptly(() => jobs.close().then(E.right)))
  expect(await submitting).toMatchObject({ left: { _tag: 'Unavailable', uncertain: false } })
})

test('a database that does not exist is named, and no other takes its place', async () => {
  const jobs = site.dispatcher({ connection: `${site.server.url}/99`, requestTimeout: 1000 })
  expect(`${await errorOf(jobs.submit(step, 'a'))}`).toMatch(/DB index is out of range.*nothing was sent/)
  expect(await site.bare().redis.keys(`bull:${site.queue}:*`)).not.toContain(`bull:${site.queue}:prioritized`)
})

test('outcomes and cancellations arrive even if no announcement does', async () => {
  await site.bare().redis.call('ACL', 'SETUSER', 'deaf', 'on', 'nopass', '+@all', '-subscribe', '~*', '&*')
  const connection = { ...site.server.connection, username: 'deaf', password: 'any' }
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler], connection })
  const jobs = site.dispatcher({ connection })
  const [ending, cancelled] = ['slow a', 'slow b'].map((name) => jobs.run(step, name, { id: name })())
  await Promise.all([steps.seen('slow a'), steps.seen('slow b'), wait(200)])
  steps.release('slow a')
  await jobs.cancel(step, 'slow b')()
  expect([await ending, await cancelled].map(brief)).toEqual(['slow a', '!Cancelled'])
  await steps.seen('abort slow b')
  expect(site.errors.map(String).join()).toContain('NOPERM')
})

test('if Redis loses its data, callers are told, and the limits come back', async () => {
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler], concurrency: 1 })
  const running = site.dispatcher().run(step, 'slow')()
  await steps.seen('slow')
  const { redis, queue } = site.bare()
  await redis.flushall()
  expect(brief(await running)).toBe('!JobNotFound')
  await steps.seen('abort slow')
  await site.server.restart()
  await eventually(async () => (await queue.getGlobalConcurrency()) === 1)
})

test('a dispatcher that closes answers its callers, and leaves their jobs in Redis', async () => {
  const jobs = site.dispatcher({ closeTimeout: 100 })
  await valueOf(jobs.submit(step, 'first'))
  const running = jobs.run(step, 'a')()
  await jobs.close()
  expect([await running, await jobs.result(step, 'x')()].map(brief)).toEqual(['!QueueClosed', '!QueueClosed'])
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler] })
  await steps.seen('a')
})

test('a worker hands back a job that ignores its signal', async () => {
  const [first, second] = [new Steps(), new Steps()]
  const worker = await site.worker({ handlers: [first.handler], closeTimeout: 0, lanes: 1, recoveries: 0 })
  const { run } = site.dispatcher({ lanes: 1 })
  const outcomes = Promise.all(['deaf', 'next'].map((name) => run(step, name, { key: 1 })()))
  await first.seen('deaf')
  await worker.close()
  second.release('deaf')
  await site.worker({ handlers: [second.handler], lanes: 1, recoveries: 0 })
  expect((await outcomes).map(brief)).toEqual(['deaf', 'next'])
  expect([first.log, second.log]).toEqual([
    ['deaf', 'abort deaf'],
    ['deaf', 'next']
  ])
})
