// Workers that differ: in their settings, their handlers or their release.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import * as B from 'fp-ts-scheduler/bullmq'
import { Steps } from '../jobs/contract'
import { step } from '../jobs/definitions'
import { brief, errorOf, valueOf, wait } from '../support'
import { buildOf } from './redis/released'
import { kill } from './redis/server'
import { eventually, Site } from './redis/site'

const site = new Site({ appendonly: 'no' })

const meta = () => `bull:${site.queue}:meta`
const stored = async () => `${await site.server.admin.hmget(meta(), 'lanes', 'concurrency', 'max', 'duration')}`
const becomes = (settings: string) => eventually(async () => (await stored()) === settings)
const refusalOf = async (lanes: number | undefined) =>
  `${await errorOf(B.startWorker({ ...site.shared, handlers: [], lanes }))}`

/** As if the workers had not been heard of for an hour. */
async function expireRoster(): Promise<void> {
  const [{ admin }, key] = [site.server, `bull:${site.queue}:roster`]
  for (const [id, entry] of Object.entries(await admin.hgetall(key)))
    await admin.hset(key, id, JSON.stringify({ ...JSON.parse(entry), expires: Date.now() - 3_600_000 }))
}

describe('lanes', () => {
  test('cannot be changed beside a live worker, and can once it has closed or died', async () => {
    const worker = await site.worker({ lanes: 4, concurrency: 6 })
    for (const lanes of [undefined, 8])
      expect(await refusalOf(lanes)).toMatch(/lanes: expected 4.*its workers must stop first/)
    expect(await stored()).toBe('4,2,,')
    await worker.close()
    await kill(await site.workerProcess({ lanes: 2 }))
    expect(await refusalOf(3)).toContain('lanes: expected 2')
    await expireRoster()
    await site.worker({ lanes: 3 })
    expect(await stored()).toBe('3,,,')
  })

  test('are not taken back by a worker that was away while they changed', async () => {
    const proxy = await site.proxy()
    await site.worker({ lanes: 2, concurrency: 9, connection: proxy.connection })
    let restore!: () => void
    const restored = new Promise<void>((resolve) => (restore = resolve))
    proxy.gate = () => restored
    await wait(100)
    await expireRoster()
    await (await site.worker({ lanes: 3 })).close()
    restore()
    await site.heard('lanes: expected 3, but got 2')
    expect(await stored()).toBe('3,,,')
  })

  test('that change while a job is on its way refuse that job', async () => {
    const proxy = await site.proxy()
    const jobs = site.dispatcher({ lanes: 4, connection: proxy.connection, requestTimeout: '1m' })
    await (await site.worker({ lanes: 4 })).close()
    proxy.gate = (data) => data.includes('LATE') && site.worker({ lanes: 0 })
    expect(`${await errorOf(jobs.submit(step, 'LATE', { key: 'a' }))}`).toContain('lanes: expected 0, but got 4')
    expect(await valueOf(jobs.counts)).toMatchObject({ waiting: 0 })
  })

  test('that are made while the queue is paused are paused, whatever number the operator has', async () => {
    const operator = site.dispatcher()
    await valueOf(operator.pause)
    const steps = new Steps()
    await site.worker({ lanes: 2, handlers: [steps.handler] })
    const running = site.dispatcher({ lanes: 2 }).run(step, 'a', { key: 1 })()
    await eventually(async () => (await valueOf(operator.counts)).waiting === 1)
    await wait(200)
    expect(steps.log).toEqual([])
    await valueOf(operator.resume)
    expect(await running).toEqual(E.right('a'))
  })

  test('that have gone take no failed job back', async () => {
    const wide = await site.worker({ lanes: 1, handlers: [new Steps().handler] })
    const jobs = site.dispatcher({ lanes: 1 })
    await jobs.run(step, 'bad', { id: 'x', key: 1 })()
    await wide.close()
    await site.worker({})
    expect(`${await errorOf(jobs.retryFailed(step, 'x'))}`).toContain('no longer has the lane of "x"')
    expect(await valueOf(jobs.failed(step))).toMatchObject([{ id: 'x' }])
  })

  test('make one job of one id, whatever the keys that it is sent with at once', async () => {
    const senders = [1, 2, 3, 4].map(() => site.dispatcher({ lanes: 8 }))
    await Promise.all(senders.map(({ counts }) => counts()))
    await Promise.all(senders.map(({ submit }, key) => valueOf(submit(step, 'a', { id: 'x', key }))))
    expect(await valueOf(senders[0].counts)).toMatchObject({ waiting: 1 })
  })
})

test('a limit is that of the latest live worker that gives it', async () => {
  const first = await site.worker({ concurrency: 3, rate: { limit: 5, per: '2s' } })
  await site.worker({})
  expect(await stored()).toBe('0,3,5,2000')
  const unlimited = await site.worker({ concurrency: Infinity })
  expect(await stored()).toBe('0,,5,2000')
  await unlimited.close()
  await becomes('0,3,5,2000')
  await site.server.admin.flushall()
  await becomes('0,3,5,2000')
  await first.close()
  await becomes('0,,,')
})

describe.each([undefined, 'k'])('a job that a worker does not know (key: %s)', (key) => {
  const lanes = 1

  test('is tried again under its retry, and then fails', async () => {
    await site.worker({ lanes })
    const jobs = site.dispatcher({ lanes })
    expect(brief(await jobs.run(step, 'a', { id: 'x', key, retry: { attempts: 2, delay: 20 } })())).toBe('!UnknownJob')
    expect(await valueOf(jobs.status(step, 'x'))).toMatchObject({ attempts: 2 })
  })

  test.each([
    ['fail', { attempts: 30, delay: 400 }],
    ['leave', undefined]
  ] as const)('reaches a newer worker, with unknownJobs: %s', async (unknownJobs, retry) => {
    await site.worker({ lanes, unknownJobs })
    if (key === undefined) await site.worker({ lanes, unknownJobs })
    const jobs = site.dispatcher({ lanes })
    const running = ['a', 'b'].map((id) => jobs.run(step, id, { id, key, retry })())
    const hash = `bull:${site.queue}${key ? '.lane-0' : ''}:job.step.a`
    await eventually(async () => Number(await site.server.admin.hget(hash, 'ats')) > 1)
    const steps = new Steps()
    // Further from Redis, so it loses every race for a job.
    const proxy = await site.proxy()
    proxy.gate = () => wait(5)
    await site.worker({ lanes, handlers: [steps.handler], connection: proxy.connection })
    expect((await Promise.all(running)).map(brief)).toEqual(['a', 'b'])
    if (key) expect(steps.log).toEqual(['a', 'b'])
    if (!retry) expect(await valueOf(jobs.status(step, 'a'))).toMatchObject({ attempts: 1 })
  })
})

describe('beside release 1.0', () => {
  let old: ReturnType<typeof buildOf>
  beforeAll(() => void (old = buildOf('4bf7620')))

  function oldDispatcher(lanes = 0): S.Dispatcher {
    const jobs = old.B.unsafeMakeDispatcher({ ...site.shared, lanes })
    site.after(jobs.close)
    return jobs
  }

  async function oldWorker(options: Partial<B.WorkerOptions>): Promise<B.Worker> {
    const worker = await valueOf(old.B.startWorker({ ...site.shared, handlers: [], ...options }))
    site.after(worker.close)
    return worker
  }

  const handlerOf = ({ handle, sleep, withTimeout, Defect }: typeof S, log: string[]) =>
    handle(step, (name) => {
      log.push(name)
      if (name === 'throw') return TE.left(new Defect(new Error('boom')))
      if (name === 'late') return withTimeout(10)(TE.as(sleep('1h'), ''))
      return name === 'hang' ? TE.as(sleep('1h'), '') : name === 'bad' ? TE.left(name) : TE.right(name)
    })

  test.each(['old', 'new'])(
    'the jobs of an %s dispatcher run on the other worker, and both read the outcomes',
    async (sender) => {
      const dispatchers = [oldDispatcher(2), site.dispatcher({ lanes: 2 })]
      const jobs = dispatchers[sender === 'old' ? 0 : 1]
      const retry = { attempts: 3, delay: { base: 5, max: sender === 'old' ? 1000 : Infinity } }
      const orders: Array<[string, S.DispatchOptions, string]> = [
        ['plain', {}, 'plain'],
        ['urgent', { priority: 5 }, 'urgent'],
        ['bad', { retry }, '!bad'],
        ['bad', { retry, key: 'k' }, '!bad'],
        ['hang', { timeout: 20 }, '!Timeout'],
        ['late', {}, '!Timeout'],
        ['throw', { priority: -1 }, '!Defect'],
        ['unwanted', {}, '!Cancelled']
      ]
      for (const [id, [name, options]] of orders.entries())
        await valueOf(jobs.submit(step, name, { ...options, id: `é:${id}` }))
      await valueOf(jobs.cancel(step, 'é:7'))
      const log: string[] = []
      const settings = { lanes: 2, localConcurrency: 1 }
      if (sender === 'old') await site.worker({ ...settings, handlers: [handlerOf(S, log)] })
      else await oldWorker({ ...settings, handlers: [handlerOf(old.S, log)] })
      for (const { result } of dispatchers)
        for (const [id, [, , outcome]] of orders.entries()) expect(brief(await result(step, `é:${id}`)())).toBe(outcome)
      expect(log.filter((name) => name !== 'bad')).toEqual(['urgent', 'plain', 'hang', 'late', 'throw'])
      expect(log.filter((name) => name === 'bad')).toHaveLength(6)
    }
  )

  test('an old worker honours delays, pauses, bulk adds, schedules and retryFailed', async () => {
    const log: string[] = []
    await oldWorker({ handlers: [handlerOf(old.S, log)], lanes: 1, localConcurrency: 1 })
    const jobs = site.dispatcher({ lanes: 1 })
    await valueOf(jobs.pause)
    await valueOf(jobs.submit(step, 'far', { id: 'far', delay: '1h' }))
    const ids = await valueOf(jobs.submitAll(step, ['a', 'b', 'c'], { key: 1 }))
    await wait(200)
    expect(log).toEqual([])
    await valueOf(jobs.resume)
    await valueOf(jobs.result(step, ids[2]))
    expect(log).toEqual(['a', 'b', 'c'])
    await valueOf(jobs.cancel(step, 'far'))
    await valueOf(jobs.retryFailed(step, 'far'))
    expect(await oldDispatcher().result(step, 'far')()).toEqual(E.right('far'))
    await valueOf(jobs.schedule(step, 'tick', { id: 's', every: 30 }))
    await eventually(() => log.filter((name) => name === 'tick').length > 2)
    expect(site.errors).toEqual([])
  })

  test('an old worker counts as live, and an old dispatcher does not', async () => {
    await valueOf(oldDispatcher().submit(step, 'a'))
    const worker = await oldWorker({ lanes: 2, concurrency: 5 })
    const subscribers = (count: number) =>
      eventually(async () => (await site.server.admin.pubsub('NUMSUB', `bull:${site.queue}:cancelled`))[1] === count)
    await subscribers(2)
    expect(await refusalOf(4)).toContain('its workers must stop first')
    await (await site.worker({ lanes: 2 })).close()
    expect(await stored()).toBe('2,3,,')
    await worker.close()
    await subscribers(1)
    await site.worker({ lanes: 4 })
    expect(await stored()).toBe('4,,,')
  })

  test('what a stray old worker changes comes back once it has gone', async () => {
    await site.worker({ lanes: 4, concurrency: 6 })
    await (await oldWorker({})).close()
    await becomes('4,2,,')
  })
})

describe('what release 1.1 has stored', () => {
  let old: ReturnType<typeof buildOf>
  let before: S.ManagedDispatcher
  beforeAll(() => void (old = buildOf('9e26612')))
  beforeEach(() => site.after((before = old.B.unsafeMakeDispatcher({ ...site.shared, lanes: 1 })).close))
  const nextTime = async () => Number(await site.server.admin.zscore(`bull:${site.queue}:repeat`, 'job.step.s'))

  test('jobs of every kind are stored as they are now, and run', async () => {
    const orders = { plain: {}, delayed: { delay: 5 }, keyed: { key: 1 }, bad: { priority: 2, retry: { attempts: 2 } } }
    const jobs = site.dispatcher({ lanes: 1 })
    for (const [name, options] of Object.entries(orders)) {
      const read = async (sender: S.Dispatcher, id: string) => {
        await valueOf(sender.submit(step, name, { ...options, id }))
        const hash = await site.server.admin.hgetall(
          `bull:${site.queue}${'key' in options ? '.lane-0' : ''}:job.step.${id}`
        )
        return { ...hash, timestamp: 0, opts: { attempts: 0, ...JSON.parse(hash.opts) } }
      }
      expect(await read(jobs, `new-${name}`)).toEqual(await read(before, name))
    }
    await valueOf(before.cancel(step, 'plain'))
    expect(await valueOf(jobs.failed(step))).toMatchObject([{ id: 'plain', input: E.right('plain') }])
    await valueOf(jobs.retryFailed(step, 'plain'))
    await site.worker({ lanes: 1, handlers: [new Steps().handler] })
    const outcomes = await Promise.all(Object.keys(orders).map((id) => jobs.result(step, id)()))
    expect(outcomes.map(brief)).toEqual(['plain', 'delayed', 'keyed', '!bad'])
  })

  test.each([
    [[{ cron: '0 3 * * *', timeZone: 'Asia/Tokyo' }], 24],
    [[{ cron: 'H 3 * * *' }], 24],
    [[{ cron: '*/90 * * * *' }], 1],
    [[{ cron: '0 3 * * *', timeZone: 'BST' }], 24],
    [[{ every: '3650d' }, { every: '1h' }], 1]
  ] as const)('the schedule %j goes on, every %i hours', async (timings, hours) => {
    for (const timing of timings) await valueOf(before.schedule(step, 'a', { id: 's', ...timing }))
    const [jobs, times] = [site.dispatcher(), [await nextTime()]]
    for (const run of [0, 1, 2]) {
      site.goTo(times[run] + 1.5 * hours * 3_600_000)
      const worker = await site.worker({ lanes: 1, handlers: [new Steps().handler] })
      expect(await jobs.result(step, `s@${times[run]}`)()).toEqual(E.right('a'))
      await worker.close()
      times.push(await nextTime())
    }
    expect((times[3] - times[1]) / 3_600_000).toBe(4 * hours)
  })

  test('a schedule that is set again by this release keeps its job', async () => {
    const options = { id: 's', every: '1h', priority: 1, retry: { attempts: 2 } } as const
    await valueOf(before.schedule(step, 'a', options))
    const job = `bull:${site.queue}:repeat:job.step.s:${await nextTime()}`
    await site.server.admin.hset(job, 'untouched', 1)
    await valueOf(site.dispatcher().schedule(step, 'a', options))
    expect(await site.server.admin.hget(job, 'untouched')).toBe('1')
  })
})
