// Several workers, each in a process of its own.
import { once } from 'node:events'
import * as E from 'fp-ts/Either'
import { brief, errorOf, range, valueOf, wait } from '../support'
import { kill } from './redis/server'
import { eventually, nap, Site, type Report } from './redis/site'

const site = new Site()
const threeWorkers = (options: Parameters<Site['workerProcess']>[0]) =>
  Promise.all(range(3).map(() => site.workerProcess(options)))
const expected = (n: number) => (n % 100 === 99 ? E.left(`no ${n}`) : E.right(n * 2))

function peakOf(reports: ReadonlyArray<Report>): number {
  let running = 0
  const inOrder = reports.filter(({ event }) => event !== 'ready').sort((a, b) => a.at - b.at)
  return Math.max(...inOrder.map(({ event }) => (running += event === 'start' ? 1 : -1)))
}

describe('limits', () => {
  test('concurrency holds across workers', async () => {
    await threeWorkers({ concurrency: 5, localConcurrency: 2 })
    const { run } = site.dispatcher()
    await Promise.all(range(60).map((n) => valueOf(run(nap, { n, ms: 60 }))))
    await eventually(() => site.told('end').length === 60)
    expect(peakOf(site.reports)).toBe(5)
  })

  test('concurrency counts the lanes', async () => {
    await threeWorkers({ concurrency: 5, lanes: 2 })
    const { run } = site.dispatcher({ lanes: 2 })
    await Promise.all(range(60).map((n) => valueOf(run(nap, { n, ms: 60 }, { key: n % 3 === 0 ? n : undefined }))))
    await eventually(() => site.told('end').length === 60)
    expect(peakOf(site.reports)).toBe(5)
  })

  test('the rate holds across workers, and cancelled jobs use none of it', async () => {
    const jobs = site.dispatcher()
    for (const n of range(200)) await jobs.cancel(nap, await valueOf(jobs.submit(nap, { n, ms: 0 })))()
    await threeWorkers({ rate: { limit: 5, per: '1s' } })
    const began = performance.timeOrigin + performance.now()
    await Promise.all(range(16).map((n) => valueOf(jobs.run(nap, { n, ms: 0 }))))
    await eventually(() => site.told('end').length === 16)
    const starts = site.reports.filter(({ event }) => event === 'start').map(({ at }) => at - began)
    // The windows are fixed, and the first opens with the first start.
    expect(starts.sort((a, b) => a - b).filter((at, index) => at < Math.floor(index / 5) * 1000 - 20)).toEqual([])
    expect(starts).toHaveLength(16)
    expect(starts[15]).toBeLessThan(30_000)
  })
})

describe('failures', () => {
  test('2,000 jobs each get their outcome, through a killed worker and a restart of Redis', async () => {
    const [victim] = await threeWorkers({ lockDuration: '2s', localConcurrency: 4 })
    const submitter = site.dispatcher({ requestTimeout: '30s' })
    const ids = await Promise.all(range(1000).map((n) => valueOf(submitter.submit(nap, { n, ms: 40 }))))
    await submitter.close()
    const { run, result } = site.dispatcher({ requestTimeout: '30s' })
    const outcomes = Promise.all([
      ...ids.map((id) => result(nap, id)()),
      ...range(1000).map((n) => run(nap, { n: n + 1000, ms: 40 })())
    ])

    await eventually(() => site.told('end').length > 500)
    await kill(victim)
    await eventually(() => site.told('end').length > 1000)
    await site.server.kill()
    expect(site.told('end').length).toBeLessThan(2000)
    await wait(1000)
    await site.server.restart()

    expect(await outcomes).toEqual(range(2000).map(expected))
    await eventually(() => new Set(site.told('end')).size === 2000)
    // At least once: those that the killed worker held have run again.
    expect(site.told('start').length).toBeGreaterThan(2000)
  })

  test('each key keeps its order through a killed worker', async () => {
    await threeWorkers({ lockDuration: '1s', lanes: 3 })
    const { run } = site.dispatcher({ lanes: 3 })
    const outcomes = Promise.all(range(240).map((n) => run(nap, { n, ms: n === 60 ? 500 : 10 }, { key: n % 6 })()))
    const holder = () => site.reports.find(({ event, n }) => event === 'start' && n === 60)?.worker
    await eventually(holder)
    await kill(holder())
    expect(await outcomes).toEqual(range(240).map(expected))
    await eventually(() => new Set(site.told('end')).size === 240)
    expect(site.told('start').filter((n) => n === 60)).toHaveLength(2)
    for (const key of range(6)) {
      const starts = site.told('start').filter((n) => n % 6 === key)
      expect(starts).toEqual([...starts].sort((a, b) => a - b))
    }
  })

  test('a job that keeps killing its worker fails in the end', async () => {
    await threeWorkers({ lockDuration: '500ms', recoveries: 1 })
    const { run } = site.dispatcher()
    expect(`${await errorOf(run(nap, { n: 1, ms: -1 }))}`).toMatch(/^Defect: .*stalled more than allowable limit/)
    expect(await run(nap, { n: 2, ms: 0 })()).toEqual(E.right(4))
  })

  test('a worker that was frozen past its lock aborts the job that another has taken', async () => {
    const frozen = await site.workerProcess({ lockDuration: '500ms' })
    await site.dispatcher().submit(nap, { n: 1, ms: 60_000 })()
    await eventually(() => site.told('start').length === 1)
    frozen.kill('SIGSTOP')
    await site.workerProcess({ lockDuration: '500ms' })
    await eventually(() => site.told('start').length === 2)
    frozen.kill('SIGCONT')
    await eventually(() => site.told('abort').length === 1)
    expect(site.reports.find(({ event }) => event === 'abort')?.worker).toBe(frozen)
  })
})

describe('closing', () => {
  test('a worker finishes short jobs, hands back long ones, and its process ends by itself', async () => {
    const leaving = await site.workerProcess({ closeTimeout: '1s', localConcurrency: 2, recoveries: 0 })
    const { run } = site.dispatcher()
    const outcomes = Promise.all([500, 3000, 0].map((ms, n) => run(nap, { n, ms })()))
    await eventually(() => site.told('start').length === 2)
    leaving.kill('SIGTERM')
    expect(await once(leaving, 'close')).toEqual([0, null])
    expect([site.told('start'), site.told('end'), site.told('abort')]).toEqual([[0, 1], [0], [1]])
    await site.workerProcess({ recoveries: 0 })
    expect((await outcomes).map(brief)).toEqual(['0', '2', '4'])
  })

  test('a worker ends by itself while Redis is down', async () => {
    const leaving = await site.workerProcess({ closeTimeout: 200, requestTimeout: 200, lanes: 2 })
    await site.dispatcher().submit(nap, { n: 1, ms: 60_000 })()
    await eventually(() => site.told('start').length === 1)
    await site.server.kill()
    await wait(200)
    leaving.kill('SIGTERM')
    expect(await once(leaving, 'close')).toEqual([0, null])
    await site.server.restart()
  })
})
