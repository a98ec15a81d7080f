// Processes that die, and a Redis that forgets, refuses or goes away.
import { once } from 'node:events'
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import type { Limiter } from 'fp-ts-scheduler/redis'
import { brief, errorOf, range, valueOf, wait } from '../support'
import { eventually, Fleet, instant } from './limiter/fleet'

const fleet = new Fleet()

describe('a process', () => {
  const lease = 1500
  // For this process to be given the processor on a busy machine.
  const SLACK = 1000

  test.each([
    ['SIGKILL', 300_000, { concurrency: 1 }],
    ['SIGSTOP', -300_000, { perGroup: { concurrency: 1 } }]
  ] as const)(
    'keeps its slot past the lease, and frees it within one after %s (clock off by %i)',
    async (signal, skew, limits) => {
      const child = await fleet.process({ ...limits, lease, skew, group: 'g' })
      const starting = valueOf(fleet.limiter(limits).runWith({ group: 'g' })(instant))
      await wait(1.2 * lease)
      const stoppedAt = performance.now()
      child.kill(signal)
      const waited = (await starting) - stoppedAt
      expect([waited > 0, waited < lease + SLACK]).toEqual([true, true])
      if (signal === 'SIGKILL') return
      // Its task is not failed, and it then ends by itself.
      child.kill('SIGCONT')
      child.stdin?.write('\n')
      expect(await once(child, 'exit')).toEqual([0, null])
    }
  )

  test('whose clock is minutes behind has its start counted now', async () => {
    const rate = { limit: 1, per: '1m' } as const
    await fleet.process({ rate, skew: -300_000 })
    const limiter = fleet.limiter({ rate })
    expect(brief(await limiter.runWith({ queueTimeout: 300 })(instant)())).toBe('!QueueTimeout')
  })
})

test('limiters that have gone leave nothing for the script to read, and every key expires', async () => {
  const { admin, connection } = await fleet.otherServer()
  const rate = [
    { limit: 999, per: 300 },
    { limit: 999, per: 300, burst: 999, countFrom: 'end' as const }
  ]
  const options = { connection, lease: 600, concurrency: 2, rate, perGroup: { rate } }
  const stays = fleet.limiter(options)
  await fleet.occupy(stays, 'a')
  const size = () => valueOf(stays.stats).then(() => admin.strlen(`limiter:{${fleet.name}}:all`))
  const before = await size()
  for (const group of range(30)) {
    const limiter = fleet.limiter(options)
    await valueOf(limiter.runWith({ group })(instant))
    await valueOf(limiter.holdGroup(-group, 100))
    await limiter.close()
  }
  // A number may have become longer, but each limiter would add some ninety bytes.
  expect(await size()).toBeLessThan(before + 40)
  fleet.tasks.endAll()
  await eventually(async () => (await admin.dbsize()) === 0)
})

describe('when Redis forgets', () => {
  test.each(['FLUSHALL', 'SCRIPT FLUSH', 'CLIENT KILL TYPE pubsub', 'a restart'])(
    'through %s, running tasks are counted again and waiting ones go on',
    async (loss) => {
      const server = await fleet.otherServer()
      const options = { connection: server.connection, lease: 900, rate: { limit: 100, per: 100 } }
      const [one, other] = range(2).map(() => fleet.limiter({ ...options, perGroup: { concurrency: 1 } }))
      const { result } = await fleet.occupy(one, 'a', { group: 1 })
      await fleet.occupy(one, 'b', { group: 2 })
      const waiting = other.runWith({ group: 1 })(instant)()
      await fleet.counts(other, 2, 1)
      const [command, ...args] = loss.split(' ')
      await (loss === 'a restart' ? server.restart() : server.admin.call(command, ...args))
      fleet.tasks.end('a')
      expect([brief(await result), (await waiting)._tag]).toEqual(['a', 'Right'])
      await fleet.counts(other, 1, 0)
      expect(brief(await other.runWith({ group: 2, queueTimeout: 100 })(instant)())).toBe('!QueueTimeout')
    }
  )
})

test('a request whose reply is lost is sent again, and takes one permit and one use', async () => {
  const proxy = await fleet.proxy()
  const limits = { concurrency: 2, rate: { limit: 3, per: '1h' } } as const
  const limiter = fleet.limiter({ ...limits, connection: { ...proxy.connection, socketTimeout: 250 } })
  const direct = fleet.limiter(limits)
  await valueOf(limiter.stats)
  // The first takes the permit, and the second tells of its use.
  const doomed = ['"count":1', '"spent":[0,1,1']
  proxy.gate = (data) => {
    if (!data.includes(doomed[0])) return
    doomed.shift()
    for (const passage of proxy.passages) passage.silent = true
  }
  await fleet.occupy(limiter, 'a')
  await valueOf(limiter.stats)
  expect([doomed, (await valueOf(direct.stats)).running]).toEqual([[], 1])
  await valueOf(direct.run(instant))
  await valueOf(direct.run(instant))
  expect(brief(await direct.runWith({ queueTimeout: 100 })(instant)())).toBe('!QueueTimeout')
})

test('a permit that took half a lease to arrive is not used, and if all do, Redis counts as unavailable', async () => {
  const proxy = await fleet.proxy()
  const limiter = fleet.limiter({ connection: proxy.connection, lease: 200, requestTimeout: 1000 })
  await eventually(async () => E.isRight(await limiter.stats()))
  proxy.gate = () => wait(120)
  expect((await errorOf(limiter.run(instant))).message).toContain('longer than half the lease')
})

describe('while Redis is away', () => {
  const recovered = (task: () => Promise<E.Either<unknown, unknown>>) => eventually(async () => E.isRight(await task()))

  test.each(['killed', 'frozen'])(
    '%s, callers get Unavailable, a running task goes on, and it recovers',
    async (how) => {
      const server = await fleet.otherServer()
      const limiter = fleet.limiter({ connection: server.connection, concurrency: 1, lease: 900, requestTimeout: 500 })
      await recovered(limiter.stats)
      const { result } = await fleet.occupy(limiter, 'running')
      const waiting = errorOf(limiter.run(fleet.tasks.named('waiting')))
      await fleet.counts(limiter, 1, 1)
      await (how === 'killed' ? server.kill() : server.freeze(true))
      const since = performance.now()
      expect(await waiting).toMatchObject({ _tag: 'Unavailable', uncertain: false })
      expect(performance.now() - since).toBeLessThan(2500)
      const later = await Promise.all([
        limiter.run(fleet.tasks.named('later'))(),
        limiter.holdFor('1h')(),
        limiter.stats()
      ])
      expect(later.map(brief)).toEqual(['!Unavailable', '!Unavailable', '!Unavailable'])
      fleet.tasks.endAll()
      expect([brief(await result), fleet.errors.length > 0]).toEqual(['running', true])
      await (how === 'killed' ? server.restart() : server.freeze(false))
      await recovered(limiter.run(instant))
      expect(fleet.tasks.called).toEqual(['running'])
    }
  )

  test('tasks go through the fallback with their options, until Redis is back', async () => {
    const server = await fleet.otherServer()
    await server.kill()
    const fallback = S.unsafeMakeQueue({ concurrency: 1 })
    const limiter = fleet.limiter({ connection: server.connection, fallback, requestTimeout: 300 })
    await fleet.occupy(limiter, 'a')
    const next = limiter.runWith({ label: 'b', priority: 3, slots: 1, finalCost: () => 0 })(instant)()
    expect(fallback.waiting()).toMatchObject([{ label: 'b', priority: 3 }])
    expect(brief(await limiter.runWith({ queueTimeout: 10 })(instant)())).toBe('!QueueTimeout')
    fleet.tasks.end('a')
    expect((await next)._tag).toBe('Right')
    await server.restart()
    await eventually(() => valueOf(limiter.run(async () => E.right(fallback.stats().running === 0))))
  })

  describe.each([
    ['holdFor', (limiter: Limiter) => limiter.holdFor('1h'), '!QueueTimeout'],
    ['holdGroup', (limiter: Limiter) => limiter.holdGroup('g', '1h'), 'ran']
  ])('the fallback keeps a %s', (_, hold, ofOtherGroup) => {
    const inGroup = (limiter: Limiter, group: string) =>
      limiter
        .runWith({ group, queueTimeout: 100 })(async () => E.right('ran'))()
        .then(brief)

    test.each(['this process, before', 'this process, during', 'another process, before'])(
      'made by %s the outage',
      async (when) => {
        const server = await fleet.otherServer()
        const { connection } = server
        const limiter = fleet.limiter({ connection, fallback: S.unsafeMakeQueue({}), requestTimeout: 500 })
        await eventually(async () => E.isRight(await limiter.stats()))
        if (when === 'this process, before') await valueOf(hold(limiter))
        if (when === 'another process, before') {
          await valueOf(hold(fleet.limiter({ connection })))
          await Promise.all([inGroup(limiter, 'g'), valueOf(limiter.stats)])
        }
        await server.kill()
        await errorOf(limiter.stats)
        if (when === 'this process, during') await errorOf(hold(limiter))
        expect([await inGroup(limiter, 'g'), await inGroup(limiter, 'h')]).toEqual(['!QueueTimeout', ofOtherGroup])
      }
    )
  })

  test('a refusal is told at once with its cause, and close does not wait', async () => {
    const server = await fleet.otherServer({ maxmemory: 1 })
    const limiter = fleet.limiter({ connection: server.connection })
    expect((await errorOf(limiter.run(instant))).message).toMatch(
      /^The limiter's Redis .*OOM.*the task was not called$/
    )
    await limiter.close()
  })
})

describe('the stored format', () => {
  const store = (lua: string, key: string) => fleet.server.admin.eval(lua, 1, `limiter:{${fleet.name}}:${key}`)

  test('of version 1 is read', async () => {
    const limiter = fleet.limiter({ perGroup: { concurrency: 3, rate: { limit: 10, per: '1h' } } })
    await store(
      `local now = redis.call('TIME')[1] * 1e6
      local window = { kind = 'window', measure = 2, most = 10, limit = 10, per = 36e8, used = 9, holdsUntil = now }
      redis.call('ZADD', KEYS[1] .. ':log', now - 2, cmsgpack.pack(now - 2, { 0, 5, 1, 0, 0 }, math.huge, 2))
      redis.call('ZADD', KEYS[1] .. ':log', now - 36e8 - 1, cmsgpack.pack(now - 36e8 - 1, { 0, 4, 1, 0, 0 }, math.huge, 1))
      redis.call('SET', KEYS[1], cmsgpack.pack({
        version = 1, at = now - 2, heldUntil = 0, lastUse = now - 2, entries = 2,
        limits = { ['window 2 10 10 3600000000'] = window },
        processes = { other = { leaseEnd = now + 6e7, held = { 1, 0, 0, 5, 1 }, waiting = 1 } },
        line = { { process = 'other', want = { 1, 1, 1, 1, 1 }, due = now + 6e7, isReady = true } } }))`,
      'group:a%0020b'
    )
    for (const more of [{ slots: 2 }, { cost: 5 }])
      expect(brief(await limiter.runWith({ group: 'a b', queueTimeout: 200, ...more })(instant)())).toBe(
        '!QueueTimeout'
      )
    await valueOf(limiter.runWith({ group: 'a b', cost: 4, queueTimeout: '20s' })(instant))
  })

  test('of another version is refused, and left as it is', async () => {
    await store(`redis.call('SET', KEYS[1], cmsgpack.pack({ version = 2 }))`, 'all')
    expect((await errorOf(fleet.limiter().run(instant))).message).toContain('is not a limiter of format version 1')
    expect(await store(`return cmsgpack.unpack(redis.call('GET', KEYS[1])).version`, 'all')).toBe(2)
  })
})
