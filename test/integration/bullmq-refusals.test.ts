// What Redis refuses, and more than it can take at once.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { inspect } from 'node:util'
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import * as B from 'fp-ts-scheduler/bullmq'
import { Steps } from '../jobs/contract'
import { step } from '../jobs/definitions'
import { operationsContract } from '../jobs/operations'
import { brief, errorOf, range, valueOf, wait } from '../support'
import { majorVersion } from './redis/server'
import { eventually, Site } from './redis/site'

const site = new Site({ appendonly: 'no' })
// Redis 6 cannot be asked about rights.
const testFrom7 = majorVersion() >= 7 ? test : test.skip
const admin = () => site.server.admin
beforeEach(() => admin().call('acl', 'log', 'reset'))

async function user(...rights: string[]): Promise<B.Connection> {
  await admin().call('acl', 'setuser', site.queue, 'on', '>hunter2', ...rights)
  return { ...site.server.connection, username: site.queue, password: 'hunter2' }
}

const allBut = (command: string) => user('~*', '&*', '+@all', `-${command}`)
const allowAll = () => user('+@all')

async function errorReplies(): Promise<number> {
  return Number(/total_error_replies:(\d+)/.exec(await admin().info('stats'))?.[1])
}

/** Fails if Redis is asked in a loop with no pause. */
async function expectFewRefusals(): Promise<void> {
  const [began, before] = [performance.now(), await errorReplies()]
  await wait(1200)
  expect((await errorReplies()) - before).toBeLessThan((performance.now() - began) / 100)
}

describe('out of memory', () => {
  const setFull = (full: boolean) => admin().config('SET', 'maxmemory', full ? 1 : 0)
  afterEach(() => setFull(false))

  test('a submit is refused for certain, and no error holds its input', async () => {
    const jobs = site.dispatcher()
    await setFull(true)
    const errors = [
      await errorOf(jobs.submit(step, 'PRIVATE')),
      await errorOf(jobs.submitAll(step, ['PRIVATE', 'PRIVATE']))
    ]
    expect(errors[0]).toMatchObject({ _tag: 'Unavailable', uncertain: false, message: expect.stringContaining('OOM') })
    expect(errors[0].message).toMatch(/; the request was refused, and took no effect$/)
    expect(inspect([errors, site.errors], { depth: 9 }) + JSON.stringify(errors)).not.toContain('PRIVATE')
  })

  test('a worker starts, waits, and goes on when there is room', async () => {
    const jobs = site.dispatcher()
    const id = await valueOf(jobs.submit(step, 'a'))
    await admin().zpopmin(`bull:${site.queue}:marker`)
    await setFull(true)
    await site.worker({ handlers: [new Steps().handler], concurrency: 4 })
    await site.heard('OOM')
    await expectFewRefusals()
    await setFull(false)
    expect(await jobs.result(step, id)()).toEqual(E.right('a'))
  })

  test('cancel, retryFailed, unschedule, resume and every question still work', async () => {
    const steps = new Steps()
    await site.worker({ handlers: [steps.handler], lanes: 1 })
    const jobs = site.dispatcher({ lanes: 1 })
    await Promise.all([
      valueOf(jobs.submit(step, 'slow', { id: 'running' })),
      jobs.run(step, 'bad', { id: 'failed' })()
    ])
    await steps.seen('slow')
    await valueOf(jobs.pause)
    await valueOf(jobs.submitAll(step, ['waiting', 'keyed'], (id) => ({ id, key: id === 'keyed' ? 1 : undefined })))
    await valueOf(jobs.submit(step, 'a', { id: 'delayed', delay: '1h' }))
    await valueOf(jobs.schedule(step, 'a', { id: 's', every: '1h' }))
    const scheduled = `s@${await admin().zscore(`bull:${site.queue}:repeat`, 'job.step.s')}`
    await setFull(true)
    for (const id of ['running', 'waiting', 'keyed', 'delayed', scheduled])
      expect([id, await jobs.cancel(step, id)()]).toEqual([id, E.right(true)])
    await eventually(async () => (await valueOf(jobs.failed(step))).length === 5)
    for (const id of ['running', 'waiting', 'keyed', 'delayed', 'failed'])
      expect([id, await jobs.retryFailed(step, id)()]).toEqual([id, E.right(true)])
    expect([await jobs.unschedule(step, 's')(), (await jobs.resume())._tag]).toEqual([E.right(true), 'Right'])
    expect(await valueOf(jobs.status(step, 'keyed'))).toMatchObject({ _tag: 'Waiting' })
    expect(await valueOf(jobs.counts)).toMatchObject({ waiting: 5, failed: 0, paused: false })
  })

  test('a running job that fails is put back for its next try', async () => {
    const steps = new Steps()
    await site.worker({ handlers: [steps.handler] })
    const jobs = site.dispatcher()
    const delays = { 'slow bad a': 0, 'slow bad b': 3_600_000 }
    for (const [id, delay] of Object.entries(delays)) {
      await valueOf(jobs.submit(step, id, { id, retry: { delay } }))
      await steps.seen(id)
    }
    await setFull(true)
    for (const id of Object.keys(delays)) steps.release(id)
    await eventually(async () => (await valueOf(jobs.counts)).running === 0)
    expect(await valueOf(jobs.counts)).toMatchObject({ waiting: 1, delayed: 1, failed: 0 })
  })

  test('a job that runs keeps its lock, and its outcome is stored', async () => {
    const steps = new Steps()
    await site.worker({ handlers: [steps.handler], lockDuration: '2s' })
    const running = site.dispatcher().run(step, 'slow')()
    await steps.seen('slow')
    await setFull(true)
    await wait(2500)
    steps.release('slow')
    expect([await running, steps.log]).toEqual([E.right('slow'), ['slow']])
  })
})

test('a write that is refused for a while is never the outcome, and no schedule ends', async () => {
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler] })
  const jobs = site.dispatcher()
  const running = ['slow', 'slow bad'].map((name) => jobs.run(step, name)())
  await Promise.all([
    valueOf(jobs.schedule(step, 'tick', { id: 's', every: 100 })),
    steps.seen('slow'),
    steps.seen('slow bad')
  ])
  site.after(() => admin().config('SET', 'min-replicas-to-write', 0))
  await admin().config('SET', 'min-replicas-to-write', 1)
  for (const name of ['slow', 'slow bad']) steps.release(name)
  await site.heard('NOREPLICAS')
  await wait(300)
  const before = steps.log.length
  await admin().config('SET', 'min-replicas-to-write', 0)
  expect((await Promise.all(running)).map(brief)).toEqual(['slow', '!slow bad'])
  await eventually(() => steps.log.length > before + 2)
  expect(steps.log.filter((name) => name !== 'tick')).toEqual(['slow', 'slow bad'])
})

describe('a right that is missing', () => {
  testFrom7('halfway through a script is named beforehand, and leaves the id free', async () => {
    const connection = await allBut('zadd')
    const jobs = site.dispatcher({ connection })
    const refusals = [jobs.submit(step, 'a', { id: 'x' }), B.startWorker({ ...site.shared, connection, handlers: [] })]
    for (const refused of refusals)
      expect(await errorOf<unknown, unknown>(refused)).toMatchObject({
        uncertain: false,
        message: expect.stringContaining('lacks +zadd')
      })
    await allowAll()
    await site.worker({ connection, handlers: [new Steps().handler] })
    await eventually(async () => E.isRight(await jobs.run(step, 'a', { id: 'x' })()))
  })

  testFrom7.each(['evalsha', 'xtrim'])(
    'from a worker that runs, as %s, holds its outcomes until it is back',
    async (command) => {
      const steps = new Steps()
      await site.worker({ handlers: [steps.handler], connection: await user('~*', '&*', '+@all') })
      const jobs = site.dispatcher()
      await valueOf(jobs.run(step, 'first'))
      const running = jobs.run(step, 'slow')()
      await steps.seen('slow')
      await allBut(command)
      await site.heard('NOPERM')
      steps.release('slow')
      await expectFewRefusals()
      await allowAll()
      expect([await running, steps.log]).toEqual([E.right('slow'), ['first', 'slow']])
    }
  )

  testFrom7('only for a delayed job is named beforehand too', async () => {
    const jobs = site.dispatcher({ connection: await allBut('zrevrangebyscore') })
    expect(`${await errorOf(jobs.submit(step, 'a', { id: 'x', delay: 50 }))}`).toContain('lacks +zrevrangebyscore')
    expect(await admin().exists(`bull:${site.queue}:job.step.x`)).toBe(0)
  })

  test('to check the rights stops an add, and is named', async () => {
    const jobs = site.dispatcher({ connection: await allBut('eval') })
    expect(await errorOf(jobs.submit(step, 'a'))).toMatchObject({
      uncertain: false,
      message: expect.stringMatching(/NOPERM.*'eval'/)
    })
  })

  test.each(['info', 'bzpopmin', 'publish', 'time'])('to %s only makes things slower', async (command) => {
    const connection = { ...((await allBut(command)) as object), enableReadyCheck: false }
    await site.worker({ handlers: [new Steps().handler], connection })
    const jobs = site.dispatcher({ connection })
    await valueOf(jobs.submit(step, 'a', { id: 'x', delay: '1h' }))
    expect([await jobs.cancel(step, 'x')(), await jobs.run(step, 'b')()].map(brief)).toEqual(['true', 'b'])
    if (command === 'bzpopmin') await expectFewRefusals()
  })
})

test('a user who only adds jobs needs few rights', async () => {
  const commands =
    'eval evalsha info subscribe exists hget hmget hmset hset incr llen lpush xadd zadd zrange zrevrangebyscore'
  const rights = commands.split(' ').map((command) => `+${command}`)
  const jobs = site.dispatcher({ connection: await user('~*', '&*', ...rights), lanes: 2 })
  for (const options of [{}, { delay: '1h' }, { delay: '1h' }, { key: 1 }, { id: 'x', key: 2 }, { id: 'x' }] as const)
    await valueOf(jobs.submitAll(step, ['a', 'b'], () => options))
  expect(await valueOf(site.dispatcher().counts)).toMatchObject({ delayed: 4, waiting: 5 })
})

describe('the rights that the manual lists', () => {
  const manual = readFileSync(join(__dirname, '../../docs/bullmq-operations.md'), 'utf8')
  const rights = /ACL SETUSER jobs on >\S+([^`]+)/.exec(manual)![1].trim().split(/\s+/)
  // ioredis tries these and does without. Redis 6 logs even a subcommand that it does not know, and 7.0 knows neither.
  if (majorVersion() !== 7) rights.push('+client|setinfo')
  if (majorVersion() === 6) rights.push('+client|maint_notifications')
  let connection: B.Connection
  beforeEach(async () => void (connection = await user(...rights.map((right) => right.replace('images', site.queue)))))
  afterEach(async () => expect(await admin().call('acl', 'log')).toEqual([]))

  operationsContract(site.harness(() => connection))

  testFrom7('cost no schedule and no failed job when one is missing, and it is named', async () => {
    const owner = site.dispatcher()
    const jobs = site.dispatcher({ connection })
    const yearly = { id: 's', cron: '0 0 1 1 *' }
    const calls = [
      jobs.schedule(step, 'new', yearly),
      jobs.schedule(step, 'new', { id: 's', every: '1h' }),
      jobs.unschedule(step, 's'),
      jobs.retryFailed(step, 'x')
    ]
    await valueOf(owner.submit(step, 'a', { id: 'x' }))
    await valueOf(jobs.counts)
    const refused = new Set<string>()
    for (const right of rights.filter((right) => /^\+(?!eval|info|hgetall)/.test(right)))
      for (const [index, call] of calls.entries()) {
        await owner.unschedule(step, 's')()
        await Promise.all([valueOf(owner.schedule(step, 'old', yearly)), valueOf(owner.cancel(step, 'x'))])
        await user(right.replace('+', '-'))
        const result = await call()
        await user(right)
        if (result._tag === 'Right') continue
        expect([right, await valueOf(owner.counts)]).toMatchObject([right, { delayed: 1, waiting: 0, failed: 1 }])
        if (index > 1) continue
        expect(result.left).toMatchObject({ uncertain: false, message: expect.stringContaining(`lacks ${right}`) })
        refused.add(right)
      }
    expect([...refused]).toEqual(expect.arrayContaining(['+zadd', '+hmset', '+xadd', '+zrevrangebyscore']))
    await admin().call('acl', 'log', 'reset')
  })

  test('are enough for schedules and a rate', async () => {
    const steps = new Steps()
    await site.worker({ connection, handlers: [steps.handler], rate: { limit: 2, per: 100 } })
    const jobs = site.dispatcher({ connection })
    for (const every of [50, 10]) await valueOf(jobs.schedule(step, 'a', { id: 's', every }))
    await eventually(() => steps.log.length > 5)
    expect([await valueOf(jobs.unschedule(step, 's')), site.errors]).toEqual([true, []])
  })
})

test('a job that succeeds before its worker hears of the cancellation is among the failed', async () => {
  const steps = new Steps()
  await site.worker({ handlers: [steps.handler] })
  const jobs = site.dispatcher({ connection: await allBut('publish') })
  await valueOf(jobs.submit(step, 'slow', { id: 'x' }))
  await steps.seen('slow')
  await valueOf(jobs.cancel(step, 'x'))
  steps.release('slow')
  await eventually(async () => (await valueOf(jobs.status(step, 'x')))._tag === 'Failed')
  expect(await valueOf(jobs.counts)).toMatchObject({ succeeded: 0, failed: 1 })
  expect(await valueOf(jobs.failed(step))).toMatchObject([{ id: 'x', error: { _tag: 'Cancelled' } }])
  await valueOf(jobs.pause)
  expect(await valueOf(jobs.retryFailed(step, 'x'))).toBe(true)
  expect(await admin().hexists(`bull:${site.queue}:job.step.x`, 'returnvalue')).toBe(0)
})

test('a retry waits for replicas', async () => {
  const jobs = site.dispatcher()
  await valueOf(jobs.submit(step, 'a', { id: 'x' }))
  await valueOf(jobs.cancel(step, 'x'))
  const careful = site.dispatcher({ replicas: 1, requestTimeout: 1000 })
  expect(await errorOf(careful.retryFailed(step, 'x'))).toMatchObject({ _tag: 'Unavailable', uncertain: true })
})

test('no error holds a password', async () => {
  const guarded = await site.otherServer()
  await guarded.admin.call('acl', 'setuser', 'someone', 'on', '>right')
  const wrong = site.dispatcher({
    connection: { ...guarded.connection, username: 'someone', password: 'hunter2' },
    requestTimeout: 500
  })
  const errors = [await errorOf(wrong.submit(step, 'a'))]
  await site.heard('WRONGPASS')
  expect(inspect([errors, site.errors], { depth: 9 })).not.toContain('hunter2')
})

test('a burst that takes longer than requestTimeout to store is all accepted', async () => {
  const jobs = site.dispatcher({ requestTimeout: 1500 })
  await eventually(async () => E.isRight(await jobs.counts()))
  const results = await Promise.all(range(25_000).map(() => jobs.submit(step, 'a')()))
  expect(results.filter(E.isLeft).slice(0, 1)).toEqual([])
  expect(await valueOf(jobs.counts)).toMatchObject({ waiting: 25_000 })
  await admin().flushall()
})

test('outcomes go when their time is up, from an idle queue and from its events', async () => {
  const handlers = [S.handle(step, (name) => (name === 'bad' ? TE.left(name) : TE.right('SECRET')))]
  await site.worker({ handlers, keepFor: '1m', lanes: 1 })
  const jobs = site.dispatcher({ lanes: 1 })
  await Promise.all([jobs.run(step, 'a')(), jobs.run(step, 'b', { key: 1 })(), jobs.run(step, 'bad')()])
  const events = async () =>
    JSON.stringify(
      await Promise.all(['', '.lane-0'].map((lane) => admin().xrange(`bull:${site.queue}${lane}:events`, '-', '+')))
    )
  expect(await events()).toContain('SECRET')
  site.goTo(Date.now() + 61_000)
  await eventually(async () => (await valueOf(jobs.counts)).succeeded === 0)
  expect(await events()).not.toContain('SECRET')
  expect(await valueOf(jobs.counts)).toMatchObject({ failed: 1 })
})
