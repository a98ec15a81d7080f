// A limiter as its tasks and callers see it, on a Redis that works.
import { AsyncLocalStorage } from 'node:async_hooks'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import type * as R from 'fp-ts-scheduler/redis'
import { brief, errorOf, range, valueOf, wait } from '../support'
import { eventually, Fleet, instant } from './limiter/fleet'

const fleet = new Fleet()
afterEach(() => expect(fleet.errors).toEqual([]))

const startsSoon = async (limiter: R.Limiter, options: R.PermitOptions): Promise<boolean> => {
  const stop = new AbortController()
  const result = pipe(instant, limiter.runWith(options), S.withSignal(stop.signal))()
  // The second goes after the task's request has been answered.
  await valueOf(limiter.stats)
  await valueOf(limiter.stats)
  stop.abort()
  return E.isRight(await result)
}

test('concurrency and a rate hold across limiters as the tasks see them, even when a task blocks the next', async () => {
  const limits = { concurrency: 3, rate: { limit: 5, per: 100 } }
  const limiters = range(3).map(() => fleet.limiter(limits))
  const starts: number[] = []
  let [running, most] = [0, 0]
  const task = async () => {
    starts.push(performance.now())
    most = Math.max(most, ++running)
    if (starts.length % 7 === 1) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 40)
    await wait(5)
    return E.right(running--)
  }
  await valueOf(S.traverse((n: number) => limiters[n % 3].run(task))(range(40)))
  expect(most).toBe(3)
  expect(Math.min(...starts.slice(5).map((at, index) => at - starts[index]))).toBeGreaterThan(99.9)
})

describe('round trips', () => {
  test('an uncontended task takes one, which its predecessor shares', async () => {
    const limiter = fleet.limiter({ concurrency: 4, rate: { limit: 1000, per: '1s' } })
    await eventually(async () => (await fleet.server.admin.pubsub('CHANNELS', `*${fleet.name}}*`)).length > 0)
    await valueOf(limiter.stats)
    const inTurn = S.traverse(() => limiter.run(instant), { concurrency: 1 })(range(50))
    expect(await fleet.scriptsDuring(() => valueOf(inTurn))).toBeLessThanOrEqual(53)
  })

  test('a thousand waiting tasks cost next to none, and a release wakes them', async () => {
    const [holder, waiter] = range(2).map(() => fleet.limiter({ concurrency: 1 }))
    await fleet.occupy(holder, 'a')
    const all = range(1000).map(() => waiter.run(instant)())
    await fleet.counts(waiter, 1, 1000)
    expect(await fleet.scriptsDuring(() => wait(500))).toBeLessThanOrEqual(4)
    const heard = fleet.server.admin.duplicate()
    const messages: string[] = []
    await heard.on('pmessage', (_, __, message) => messages.push(message)).psubscribe('*')
    fleet.tasks.end('a')
    expect((await Promise.all(all)).every(E.isRight)).toBe(true)
    heard.disconnect()
    expect(messages).toEqual([`limiter:{${fleet.name}}:all`])
  })

  test('two limiters hand a slot to and fro with no poll', async () => {
    const limiters = range(2).map(() => fleet.limiter({ concurrency: 1 }))
    // By the poll alone this would take 200 seconds.
    const all = pipe(S.traverse((n: number) => limiters[n % 2].run(instant))(range(200)), S.withTimeout('30s'))
    expect(await valueOf(all)).toHaveLength(200)
  })
})

describe('order', () => {
  test.each([
    ['priority', undefined, 'b1 a1 a2 b2'],
    ['the discipline', S.roundRobin((job) => job.label?.[0]), 'a1 b1 a2 b2']
  ])('follows %s', async (_, discipline, expected) => {
    const limiter = fleet.limiter({ concurrency: 1, discipline })
    fleet.tasks.endAll()
    const run = (label: string) =>
      limiter.runWith({ label, priority: Number(label === 'b1') })(fleet.tasks.named(label))
    await valueOf(S.traverse(run)(['a1', 'a2', 'b1', 'b2']))
    expect(fleet.tasks.called.join(' ')).toBe(expected)
  })

  test('groups at their limit hold up no other, however many tasks or groups wait', async () => {
    const [one, other] = range(2).map(() => fleet.limiter({ perGroup: { concurrency: 1 } }))
    for (const group of range(600)) void one.runWith({ group })(fleet.tasks.named(`${group}`))()
    await fleet.tasks.seen('599')
    const blocked = range(3000).map((n) => other.runWith({ group: n < 2400 ? 0 : n - 2400 })(instant)())
    await valueOf(other.runWith({ group: 'free' })(instant))
    await fleet.counts(other, 600, 3000)
    fleet.tasks.endAll()
    expect((await Promise.all(blocked)).every(E.isRight)).toBe(true)
  })
})

describe('a caller who stops waiting', () => {
  const limits = { concurrency: 1, rate: { limit: 2, per: '1h' } } as const

  test('takes no permit, and its task is never called', async () => {
    const limiter = fleet.limiter(limits)
    await fleet.occupy(limiter, 'first')
    const late = await errorOf(limiter.runWith({ queueTimeout: 20, label: 'x' })(fleet.tasks.named('late')))
    expect(late).toMatchObject({ _tag: 'QueueTimeout', ms: 20, label: 'x', queue: fleet.name })
    expect(brief(await pipe(fleet.tasks.named('timed'), limiter.run, S.withTimeout(20))())).toBe('!Timeout')
    await fleet.counts(limiter, 1, 0)
    fleet.tasks.end('first')
    await fleet.occupy(fleet.limiter(limits), 'second')
    expect(fleet.tasks.called).toEqual(['first', 'second'])
  })

  test('takes none either if its permit has just arrived', async () => {
    const limiter = fleet.limiter({ rate: limits.rate })
    const stop = new AbortController()
    const results = await Promise.all([
      limiter.run(async () => E.right(stop.abort()))(),
      pipe(fleet.tasks.named('second'), limiter.run, S.withSignal(stop.signal))()
    ])
    expect([results.map(brief), fleet.tasks.called]).toEqual([['undefined', '!Cancelled'], []])
    expect([await startsSoon(limiter, {}), await startsSoon(limiter, {})]).toEqual([true, false])
  })

  test('is answered at once, but a task that runs on keeps its slot', async () => {
    const limiter = fleet.limiter(limits)
    const stop = new AbortController()
    const result = pipe(fleet.tasks.named('a'), limiter.run, S.withSignal(stop.signal))()
    await fleet.tasks.seen('a')
    stop.abort()
    expect([brief(await result), await startsSoon(limiter, {})]).toEqual(['!Cancelled', false])
    fleet.tasks.end('a')
    await valueOf(limiter.run(instant))
  })

  test('cancels a task that listens', async () => {
    const limiter = fleet.limiter(limits)
    const stop = new AbortController()
    const task = () => (setImmediate(() => stop.abort()), S.sleep(Infinity)())
    expect(brief(await pipe(task, limiter.run, S.withSignal(stop.signal))())).toBe('!Cancelled')
    await fleet.counts(limiter, 0, 0)
  })
})

test("a task runs in its caller's context, and one that throws frees its slot", async () => {
  const limiter = fleet.limiter({ concurrency: 1 })
  const storage = new AsyncLocalStorage<number>()
  const task = () => {
    if (storage.getStore() === 1) throw new Error('broken')
    return Promise.resolve(E.right(storage.getStore()))
  }
  const results = await Promise.all(range(3).map((n) => storage.run(n, limiter.run(task))))
  expect(results.map(brief)).toEqual(['0', '!Defect', '2'])
})

describe('finalCost', () => {
  const rate = { limit: 10, per: '1h' } as const

  test.each([{}, { burst: 10 }, { countFrom: 'end' as const }])('corrects a rate with %j', async (kind) => {
    const [one, other] = range(2).map(() => fleet.limiter({ rate: { ...rate, ...kind } }))
    const finalCost = E.getOrElse<unknown, number>(() => 0)
    await valueOf(one.runWith({ cost: 9, finalCost })(async () => E.right(2)))
    await valueOf(one.runWith({ cost: 1, finalCost })(() => one.stats().then(() => E.right(5))))
    await valueOf(one.stats)
    expect([await startsSoon(other, { cost: 4 }), await startsSoon(other, { cost: 3 })]).toEqual([false, true])
  })

  test('leaves a rate of jobs alone, and gets the answer of a caller who was cancelled', async () => {
    const limiter = fleet.limiter({ rate: { limit: 2, per: '1h', counts: 'jobs' } })
    const seen: string[] = []
    const run = limiter.runWith({ cost: 50, finalCost: (outcome) => (seen.push(brief(outcome)), 0) })
    const stop = new AbortController()
    const result = pipe(fleet.tasks.named('a'), run, S.withSignal(stop.signal))()
    await fleet.tasks.seen('a')
    stop.abort()
    await result
    await fleet.counts(limiter, 1, 0)
    fleet.tasks.end('a')
    expect([await startsSoon(limiter, { cost: 0 }), await startsSoon(limiter, { cost: 0 })]).toEqual([true, false])
    expect(seen).toEqual(['!Cancelled'])
  })

  test('that fails is reported, and the estimate stands', async () => {
    const limiter = fleet.limiter({ rate })
    const reports: unknown[] = []
    const stop = S.onUnhandled((error) => reports.push(`${error}`))()
    for (const finalCost of [() => NaN, () => JSON.parse('{')])
      await valueOf(limiter.runWith({ cost: 4, finalCost })(instant))
    stop()
    expect(reports).toEqual([
      'InvalidOptions: finalCost: expected a finite number of 0 or more, but got NaN',
      expect.stringContaining('SyntaxError')
    ])
    expect([await startsSoon(limiter, { cost: 3 }), await startsSoon(limiter, { cost: 2 })]).toEqual([false, true])
  })
})

test('a hold is for every limiter, is never shortened, and ends by itself', async () => {
  const [one, other] = range(2).map(() => fleet.limiter())
  await valueOf(one.holdGroup('a', '1h'))
  expect([await startsSoon(other, { group: 'a' }), await startsSoon(other, { group: 'b' })]).toEqual([false, true])
  const before = performance.now()
  await valueOf(one.holdFor(300))
  await valueOf(one.holdFor(1))
  expect((await valueOf(other.run(instant))) - before).toBeGreaterThan(299.9)
  await valueOf(one.holdFor('1h'))
  expect((await valueOf(other.stats)).heldFor / 3_600_000).toBeCloseTo(1, 1)
})

test('names and groups are only data', async () => {
  const texts = [
    'a',
    'a:log',
    'a}:group:b',
    '{a}',
    '%0061',
    "'); error('",
    '\ud800',
    '\ud801',
    '\0\r\n',
    '1',
    '__proto__'
  ]
  const groups = [...texts, '', 1, -1.5]
  const limiter = fleet.limiter({ perGroup: { concurrency: 1, rate: { limit: 1, per: '1h' } } })
  for (const group of groups) await fleet.occupy(limiter, `group ${typeof group} ${group}`, { group })
  for (const name of texts) await fleet.occupy(fleet.limiter({ name, concurrency: 1 }), `name ${name}`)
  for (const group of groups) expect(await startsSoon(limiter, { group })).toBe(false)
})

test('many holds go in several requests, so that none keeps Redis busy for long', async () => {
  const limiter = fleet.limiter()
  await valueOf(limiter.stats)
  const holdAll = () => Promise.all(range(1000).map((group) => valueOf(limiter.holdGroup(group, '1h'))))
  expect(await fleet.scriptsDuring(holdAll)).toBeGreaterThan(3)
  expect(await startsSoon(limiter, { group: 999 })).toBe(false)
})

test('close finishes what was accepted, refuses the rest, and frees every slot', async () => {
  const [closing, other] = range(2).map(() => fleet.limiter({ concurrency: 1 }))
  const results = Promise.all(['a', 'b'].map((name) => closing.run(fleet.tasks.named(name))()))
  const closed = closing.close()
  expect(brief(await closing.run(instant)())).toBe('!QueueClosed')
  fleet.tasks.endAll()
  await closed
  expect((await results).map(brief)).toEqual(['a', 'b'])
  expect(await valueOf(other.stats)).toEqual({ running: 0, waiting: 0, heldFor: 0 })
  expect(await errorOf(closing.holdFor(1))).toMatchObject({
    _tag: 'Unavailable',
    uncertain: false,
    message: 'The limiter is closed; nothing was sent'
  })
})

test('close sends an earlier hold, and does not wait for a caller who keeps asking for stats', async () => {
  const [closing, other] = range(2).map(() => fleet.limiter())
  await valueOf(closing.stats)
  const hold = valueOf(closing.holdFor('1h'))
  const closed = closing.close()
  let answers = 0
  while (answers < 100 && (await closing.stats())._tag === 'Right') answers++
  await Promise.all([hold, closed])
  expect(answers).toBeLessThan(100)
  expect((await valueOf(other.stats)).heldFor).toBeGreaterThan(0)
})

test('what could never start, or is no option, is refused by name', async () => {
  const limiter = fleet.limiter({ concurrency: 4, perGroup: { concurrency: 2, rate: { limit: 9, per: 1, burst: 3 } } })
  const refused = [
    limiter.runWith({ slots: 5 })(instant),
    limiter.runWith({ slots: 3, cost: 4, group: 'g' })(instant),
    limiter.runWith({ slots: 0 })(instant),
    limiter.holdFor(-1),
    limiter.holdGroup(NaN, 1)
  ]
  expect(await Promise.all(refused.map(async (task) => (await errorOf<Error>(task)).message))).toEqual([
    expect.stringContaining('slots: expected at most the concurrency of 4, but got 5'),
    expect.stringMatching(/cost: .* limit of 3, but got 4; slots: .* concurrency of 2, but got 3/),
    'slots: expected a whole number of at least 1, but got 0',
    expect.stringContaining('holdFor: expected a finite duration of 0 or more'),
    'group: expected a string or a finite number, but got NaN'
  ])
  await valueOf(limiter.runWith({ slots: 4, cost: 100 })(instant))
})
