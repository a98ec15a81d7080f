import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { step } from '../jobs/definitions'
import { brief, errorOf, valueOf, wait } from '../support'
import { eventually, Site } from './redis/site'

const site = new Site({ appendonly: 'no' })

function recording() {
  const runs: Array<S.JobRun & { input: string; time: number }> = []
  const handler = S.handleWith(step, (run) => (input) => {
    runs.push({ ...run, input, time: Number(run.id.split('@').at(-1)) })
    return input === 'bad' ? TE.left(input) : TE.right(input)
  })
  return { runs, handlers: [handler] }
}

test('an interval makes one job at each time, however many workers and deploys there are, until it is ended', async () => {
  const { runs, handlers } = recording()
  await Promise.all([site.worker({ handlers }), site.worker({ handlers })])
  const jobs = site.dispatcher()
  for (const input of ['first', 'first', 'second']) await valueOf(jobs.schedule(step, input, { id: 'a:b', every: 100 }))
  await eventually(() => runs.filter(({ input }) => input === 'second').length >= 4)
  expect([await jobs.unschedule(step, 'a:b')(), await jobs.unschedule(step, 'a:b')()].map(brief)).toEqual([
    'true',
    'false'
  ])
  await eventually(async () => (await valueOf(jobs.counts)).succeeded === runs.length)
  await wait(300)
  expect(await valueOf(jobs.counts)).toMatchObject({ delayed: 0, waiting: 0 })
  expect(new Set(runs.map(({ id }) => id)).size).toBe(runs.length)
  expect(await jobs.result(step, runs.at(-1)!.id)()).toEqual(E.right('second'))
})

test('a pattern is followed, and its jobs are retried, listed and known by id like any other', async () => {
  const { runs, handlers } = recording()
  await site.worker({ handlers })
  const jobs = site.dispatcher()
  await valueOf(jobs.schedule(step, 'bad', { id: 's', cron: '* * * * * *', retry: { attempts: 2 } }))
  await eventually(async () => (await valueOf(jobs.counts)).failed >= 2)
  await valueOf(jobs.unschedule(step, 's'))
  const [{ id, time }] = runs
  expect([id, time % 1000]).toEqual([`s@${time}`, 0])
  expect((await valueOf(jobs.failed(step))).find((job) => job.id === id)).toMatchObject({ error: 'bad', attempts: 2 })
  expect([await jobs.retryFailed(step, id)(), await jobs.result(step, id)()].map(brief)).toEqual(['true', '!bad'])
  expect(runs.filter((run) => run.id === id).map(({ attempt }) => attempt)).toEqual([1, 2, 1, 2])
})

test('a pattern is read in its time zone, and by default in UTC', async () => {
  const jobs = site.dispatcher()
  await valueOf(jobs.schedule(step, 'a', { id: 'utc', cron: '0 12 * * *' }))
  await valueOf(jobs.schedule(step, 'a', { id: 'tokyo', cron: '0 12 * * *', timeZone: 'Asia/Tokyo' }))
  const hourOf = async (id: string) =>
    new Date(Number(await site.server.admin.zscore(`bull:${site.queue}:repeat`, `job.step.${id}`))).getUTCHours()
  expect([await hourOf('utc'), await hourOf('tokyo')]).toEqual([12, 3])
  expect(`${await errorOf(jobs.schedule(step, 7 as never, { id: 'x', every: 10 }))}`).toContain(
    'input: expected string'
  )
})

test('cancelling one of its jobs does not end a schedule', async () => {
  const jobs = site.dispatcher()
  await valueOf(jobs.schedule(step, 'a', { id: 's', every: 50 }))
  const id = `s@${await site.server.admin.zscore(`bull:${site.queue}:repeat`, 'job.step.s')}`
  expect(await jobs.cancel(step, id)()).toEqual(E.right(true))
  const { runs, handlers } = recording()
  await site.worker({ handlers })
  await eventually(() => runs.length >= 2)
  expect(runs.map((run) => run.id)).not.toContain(id)
})

const nextId = async () => `s@${await site.server.admin.zscore(`bull:${site.queue}:repeat`, 'job.step.s')}`
const EACH_SECOND = { id: 's', cron: '* * * * * *' }

async function untilDue(): Promise<string> {
  const id = await nextId()
  await eventually(() => Date.now() > Number(id.slice(2)))
  return id
}

async function everythingStored(): Promise<unknown> {
  const { admin } = site.server
  const keys = (await admin.keys(`bull:${site.queue}:*`)).sort()
  // The order of a hash's fields may change as it is read.
  const read = async (key: string) => ((await admin.type(key)) === 'hash' ? admin.hgetall(key) : admin.dumpBuffer(key))
  return Promise.all(keys.map(async (key) => [key, await read(key)]))
}

describe.each([EACH_SECOND, { id: 's', every: 300 }])('the schedule %j', (timing) => {
  const options = { ...timing, priority: 3, retry: { attempts: 2 } }

  test('changes nothing when it is set again, though its job is due', async () => {
    const jobs = site.dispatcher()
    await valueOf(jobs.schedule(step, 'a', options))
    const id = await untilDue()
    const before = await everythingStored()
    await valueOf(jobs.schedule(step, 'a', options))
    expect(await everythingStored()).toEqual(before)
    await site.worker({ handlers: recording().handlers })
    expect(brief(await jobs.result(step, id)())).toBe('a')
  })

  test('keeps a cancellation, whether it is set again or changed, and goes on', async () => {
    const jobs = site.dispatcher()
    await valueOf(jobs.schedule(step, 'a', options))
    const id = await untilDue()
    await valueOf(jobs.cancel(step, id))
    for (const input of ['a', 'b']) await valueOf(jobs.schedule(step, input, options))
    expect(brief(await jobs.result(step, id)())).toBe('!Cancelled')
    expect((await valueOf(jobs.status(step, id)))._tag).toBe('Waiting')
    const { runs, handlers } = recording()
    await site.worker({ handlers })
    await eventually(() => runs.length > 0)
    expect(runs.map((run) => run.id)).not.toContain(id)
    expect(await valueOf(jobs.failed(step))).toMatchObject([{ id, error: { _tag: 'Cancelled' } }])
  })

  test('takes its job with it when it is ended, though that is due', async () => {
    const jobs = site.dispatcher()
    await valueOf(jobs.schedule(step, 'a', options))
    const id = await untilDue()
    expect([await jobs.unschedule(step, 's')(), await jobs.status(step, id)()].map(brief)).toEqual([
      'true',
      '!JobNotFound'
    ])
    expect(await valueOf(jobs.counts)).toMatchObject({ delayed: 0, waiting: 0 })
  })
})

test('a schedule that is changed keeps the run that is due, and then follows its new pattern', async () => {
  const jobs = site.dispatcher()
  await valueOf(jobs.schedule(step, 'old', EACH_SECOND))
  const id = await untilDue()
  await valueOf(jobs.schedule(step, 'new', { id: 's', cron: '0 0 1 1 *' }))
  await site.worker({ handlers: recording().handlers })
  expect(brief(await jobs.result(step, id)())).toBe('new')
  expect(await nextId()).toBe(`s@${Date.UTC(new Date().getUTCFullYear() + 1, 0)}`)
})

test('a change of its priority or zone alone is stored, and so is a schedule that has lost its job', async () => {
  const jobs = site.dispatcher()
  const yearly = { id: 's', cron: '0 0 1 1 *' }
  for (const change of [{}, { priority: 1 }, { priority: 1, timeZone: 'Asia/Tokyo' }]) {
    const before = await everythingStored()
    await valueOf(jobs.schedule(step, 'a', { ...yearly, ...change }))
    expect(await everythingStored()).not.toEqual(before)
  }
  await valueOf(jobs.schedule(step, 'a', yearly))
  const id = await nextId()
  await site.server.admin.del(`bull:${site.queue}:delayed`, `bull:${site.queue}:repeat:job.step.s:${id.slice(2)}`)
  await valueOf(jobs.schedule(step, 'a', yearly))
  expect((await valueOf(jobs.status(step, id)))._tag).toBe('Delayed')
})

test('a schedule whose job is left for another worker has that one job, and then goes on', async () => {
  await site.worker({ unknownJobs: 'leave' })
  const jobs = site.dispatcher()
  await valueOf(jobs.schedule(step, 'a', { id: 's', every: 20 }))
  const id = await nextId()
  await wait(700)
  const { delayed, waiting, running } = await valueOf(jobs.counts)
  expect([delayed + waiting + running, await nextId()]).toEqual([1, id])
  await valueOf(jobs.cancel(step, id))
  await eventually(async () => (await nextId()) !== id)
  await site.worker({ handlers: recording().handlers })
  expect(brief(await jobs.result(step, await nextId())())).toBe('a')
})

const nextTime = async () => Number((await nextId()).slice(2))

test.each([
  ['shortened', [{ every: '3650d' }]],
  ['shortened by way of a pattern', [{ every: '3650d' }, { cron: '@yearly' }]],
  ['lengthened', [{ every: 7 }]]
] as const)('after an interval is %s, a late start keeps to its new times', async (_, earlier) => {
  const jobs = site.dispatcher()
  for (const timing of [...earlier, { every: '1h' } as const])
    await valueOf(jobs.schedule(step, 'a', { id: 's', ...timing }))
  const first = await nextTime()
  site.goTo(first + 2.5 * 3_600_000)
  await site.worker({ handlers: recording().handlers })
  await valueOf(jobs.result(step, `s@${first}`))
  expect(await nextTime()).toBe(first + 3 * 3_600_000)
})

test.each([
  ['go back', '59 2 * * *', '2027-10-31T00:59Z', '2027-10-31T01:00:30Z', '2027-11-01T01:59Z'],
  ['go forward', '30 1,2 * * *', '2027-03-28T00:30Z', '2027-03-28T01:10Z', '2027-03-28T01:30Z']
])('a late start on the night when clocks %s repeats no run and loses none', async (_, cron, due, start, next) => {
  const jobs = site.dispatcher()
  site.goTo(Date.parse(due) - 600_000)
  await valueOf(jobs.schedule(step, 'a', { id: 's', cron, timeZone: 'Europe/Paris' }))
  site.goTo(start)
  await site.worker({ handlers: recording().handlers })
  await valueOf(jobs.result(step, `s@${Date.parse(due)}`))
  expect(new Date(await nextTime())).toEqual(new Date(next))
})
