// Who is told what, and in whose context.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { Meter, Telemetry } from 'bullmq'
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { step } from '../jobs/definitions'
import { brief, range, valueOf } from '../support'
import { eventually, Site } from './redis/site'

const site = new Site({ appendonly: 'no' })
const storage = new AsyncLocalStorage<string>()
const telling = S.handle(step, () => TE.right(`${storage.getStore()}`))

test("telemetry carries each sender's trace to its handler, though the sender waited in line", async () => {
  const spans = new Set<string>()
  const ignore = () => undefined
  const span = { setAttribute: ignore, setAttributes: ignore, addEvent: ignore, recordException: ignore, end: ignore }
  const telemetry: Telemetry<string> = {
    tracer: { startSpan: (name) => (spans.add(name.split(' ')[0]), { ...span, setSpanOnContext: (trace) => trace }) },
    contextManager: {
      with: (trace, f) => storage.run(trace, f),
      active: () => storage.getStore() ?? '',
      getMetadata: (trace) => trace,
      fromMetadata: (_, trace) => trace
    }
  }
  await site.worker({ telemetry, handlers: [telling], lanes: 1 })
  const jobs = site.dispatcher({ telemetry, lanes: 1 })
  const running = ['a', 'b', 'c'].map((trace) =>
    storage.run(trace, jobs.run(step, '', trace === 'c' ? { id: 'x', key: 1 } : {}))
  )
  expect((await Promise.all(running)).map(brief)).toEqual(['a', 'b', 'c'])
  for (const id of await storage.run('bulk', () => valueOf(jobs.submitAll(step, ['', '']))))
    expect(await jobs.result(step, id)()).toEqual(E.right('bulk'))
  expect([...spans]).toEqual(expect.arrayContaining(['add', 'addBulk', 'process']))
})

test("BullMQ's metrics count the jobs of submit and submitAll as they count its own", async () => {
  let counted = 0
  const ignore = () => undefined
  const span = { setAttribute: ignore, setAttributes: ignore, addEvent: ignore, recordException: ignore, end: ignore }
  const meter = { createCounter: () => ({ add: (by) => void (counted += by) }) } as Partial<Meter> as Meter
  const telemetry: Telemetry<string> = {
    meter,
    tracer: { startSpan: () => ({ ...span, setSpanOnContext: (trace) => trace }) },
    contextManager: { with: (_, f) => f(), active: () => '', getMetadata: () => '', fromMetadata: () => '' }
  }
  const count = async (add: () => Promise<unknown>) => ((counted = 0), await add(), counted)
  const { queue } = site.bare()
  queue.opts.telemetry = telemetry
  const theirs = [
    await count(() => queue.add('a', 1)),
    await count(() => queue.addBulk(range(3).map((data) => ({ name: 'a', data }))))
  ]
  const jobs = site.dispatcher({ telemetry })
  expect([await count(jobs.submit(step, 'a')), await count(jobs.submitAll(step, ['a', 'b', 'c']))]).toEqual(theirs)
  // BullMQ 6.7 has no such metric.
  expect(theirs).toEqual((await queue.getVersion())?.includes(':6.7.') ? [0, 0] : [1, 3])
})

test("BullMQ's tools see a worker, and a Redis that may evict jobs is warned of", async () => {
  const evicting = await site.otherServer({ appendonly: 'no', 'maxmemory-policy': 'allkeys-lru' })
  const warn = jest.spyOn(console, 'warn').mockImplementation(() => undefined)
  site.after(() => warn.mockRestore())
  await site.worker({})
  const { queue } = site.bare()
  await eventually(async () => (await queue.getWorkersCount()) === 1)
  await valueOf(site.dispatcher({ connection: evicting.connection }).counts)
  expect(warn.mock.calls.filter(([text]) => /policy/.test(text))).toEqual([[expect.stringContaining('allkeys-lru')]])
})

test("handlers have the context of their worker's starter, and onError that of its maker, in no scope", async () => {
  await storage.run('starter', () => site.worker({ handlers: [telling] }))
  const heard: string[] = []
  const onError = async () => void heard.push(`${storage.getStore()} ${(await S.sleep(1)())._tag}`)
  const controller = new AbortController()
  const jobs = await new Promise<S.ManagedDispatcher>((made) =>
    storage.run(
      'maker',
      S.withSignal(controller.signal)(() => (made(site.dispatcher({ onError })), new Promise<never>(() => {})))
    )
  )
  controller.abort()
  expect(await storage.run('caller', jobs.run(step, ''))).toEqual(E.right('starter'))
  await site.server.admin.call('client', 'kill', 'type', 'normal')
  await storage.run('caller', jobs.counts)
  await eventually(() => heard.length > 0)
  expect(new Set(heard)).toEqual(new Set(['maker Right']))
})

test('the Defect of a submitted job is told to the worker, once for many alike, and that of an awaited one is not', async () => {
  await site.worker({
    handlers: [
      S.handle(step, (name) => {
        throw new Error(`no ${name}`)
      })
    ]
  })
  const jobs = site.dispatcher()
  await jobs.run(step, 'awaited')()
  await jobs.submitAll(
    step,
    range(5).map(() => 'luck'),
    (_, index) => ({ id: `${index}` })
  )()
  await eventually(async () => (await valueOf(jobs.counts)).failed === 6 && site.errors.length > 0)
  expect(site.errors).toMatchObject([
    { message: 'The "step" job "0" failed: Unexpected failure: no luck', cause: { _tag: 'Defect' } }
  ])
})
