// Each test runs a block of docs/services.md, and holds it to the text around it.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { at, now, outcomes, range, resultsOf, timed, until, valueOf, wait } from '../support'
import { examplesOf, inTurn, times } from './examples'

const example = examplesOf('docs/services.md')

afterEach(() => void jest.restoreAllMocks())

example('Long-running services', (run) => {
  const root = new URL('http://root.test/')
  const pagesOn = (hosts: string, count: number) =>
    [...hosts].flatMap((host) => range(count).map((page) => new URL(`http://${host}.test/${page}`)))

  for (const [hosts, peak, end] of [
    ['a', 2, 300],
    ['abcdef', 8, 500]
  ] as const)
    timed(`a crawl of ${hosts.length} hosts fetches ${peak} pages at a time, and ends with the last`, async (work) => {
      const newLinksOn = (url: URL) => TE.as(work.ok(url.href, 100), url === root ? pagesOn(hosts, 4) : [])
      const { crawl } = await run({ newLinksOn })
      await valueOf(crawl(root))
      expect([work.peak, work.order.split(' ').length, now()]).toEqual([peak, 1 + 4 * hosts.length, end])
    })

  timed('the first failure cancels the rest, and is the result after their clean-up', async (work) => {
    const slow = S.bracket(
      TE.right(0),
      () => work.polite('slow'),
      () => TE.asUnit(work.ok('release', 50))
    )
    const newLinksOn = (url: URL) =>
      url === root ? TE.right(pagesOn('ab', 1)) : url.host === 'a.test' ? TE.as(slow, []) : work.bad('broken', 100)
    expect(await outcomes((await run({ newLinksOn })).crawl(root))).toBe('!broken@150')
    expect(work.aborts).toBe('slow@100')
  })
})

example('Shutting down', (run) => {
  function terminateAt(time: number): void {
    jest.spyOn(process, 'once').mockImplementation((event, listener) => {
      if (event === 'SIGTERM') at(time, listener)
      return process
    })
  }

  timed('a step that is running finishes', async (work) => {
    terminateAt(60_100)
    expect(await outcomes((await run({ sync: work.polite('sync', 500) })).main)).toBe('sync@60500')
    expect([work.starts, work.aborts]).toEqual(['sync@0 sync@60000', ''])
  })

  timed('a step that is between two tries finishes too', async (work) => {
    terminateAt(100)
    expect(await outcomes((await run({ sync: inTurn(work.bad('down'), work.ok('sync')) })).main)).toBe('sync@1000')
  })

  timed('a wait between steps ends at once', async (work) => {
    terminateAt(100)
    expect(await outcomes((await run({ sync: work.ok('sync') })).main)).toBe('sync@100')
  })

  timed('accepted jobs get ten seconds, and their clean-up five more', async (work) => {
    terminateAt(1000)
    const { main, requests } = await run({ sync: work.ok('sync') })
    const tasks = [work.polite('quick', 9000), work.polite('slow'), work.ok('deaf', Infinity)]
    const results = resultsOf(...tasks.map((task) => requests.fork(task)()))
    expect(await outcomes(main)).toBe('sync@16000')
    expect(await results).toBe('quick@9000 !Cancelled@11000 !Cancelled@11000')
  })
})

example('Costs and tenants', (run) => {
  for (const [tokens, inFirstMinute] of [
    [4000, 22],
    [1000, 87],
    [10, 500]
  ])
    timed(`${inFirstMinute} replies of ${tokens} tokens fit in a minute`, async () => {
      const starts: number[] = []
      const complete = () => async () => {
        starts.push(now())
        await wait(10)
        return E.right({ tokens })
      }
      await times(inFirstMinute + 1, (await run({ complete })).ask('acme', ''))
      expect(starts.filter((time) => time < 60_000)).toHaveLength(inFirstMinute)
    })

  timed('busy tenants get equal shares', async (work) => {
    const { ask } = await run({ complete: (tenant: string) => TE.as(work.ok(tenant, 10), { tokens: 4000 }) })
    await Promise.all([times(60, ask('a', 'a')), times(20, ask('b', 'b'))])
    const secondMinute = work.order.split(' ').slice(22, 44)
    expect(secondMinute.filter((tenant) => tenant === 'b')).toHaveLength(11)
  })

  timed('the trial tenant runs one job at a time', async (work) => {
    const { ask } = await run({ complete: () => TE.as(work.ok('a', 10), { tokens: 1 }) })
    await times(3, ask('trial', ''))
    expect(work.peak).toBe(1)
  })

  timed('a reply has thirty seconds for its first token, and five for each later one', async (work) => {
    function complete(prompt: string, onToken: () => void) {
      if (prompt === 'stalls') for (const time of [20_000, 24_000]) at(time, onToken)
      return work.polite(prompt)
    }
    const { ask } = await run({ complete })
    expect(await outcomes(ask('acme', 'silent'), ask('acme', 'stalls'))).toBe('!Timeout@30000 !Timeout@29000')
  })
})

example('Chunks', (run) => {
  timed('a chunk ends by count, by time or by weight', async (work) => {
    async function* rows() {
      yield* range(502).map(String)
      await until(5000)
      yield* range(3).map(() => 'x'.repeat(400_000))
    }
    const { load } = await run({ rows: rows(), insert: (chunk: string[]) => work.ok(chunk.length) })
    expect(await valueOf(load)).toMatchObject({ succeeded: 4, failed: 0 })
    expect(work.starts).toBe('500@0 2@1000 2@5000 1@5000')
  })
})

example('Adaptive concurrency', (run) => {
  timed('the limit follows what the service can take', async () => {
    let open = 0
    async function call() {
      if (open >= (now() < 5000 ? 20 : 6)) return wait(100).then(() => E.left('busy'))
      open++
      await wait(100)
      open--
      return E.right('ok')
    }
    const { service, stopAdapting } = await run()
    const limits: Array<{ at: number; limit: number }> = []
    service.subscribe(() => limits.push({ at: now(), limit: service.stats().concurrency }))()
    const failures = (await times(1000, service.run(call))).filter(E.isLeft).length
    stopAdapting()
    const spanIn = (from: number, to: number) => {
      const seen = limits.filter(({ at }) => at >= from && at < to).map(({ limit }) => limit)
      return [Math.min(...seen), Math.max(...seen)]
    }
    const isNear = (capacity: number, [least, most]: number[]) => least >= capacity / 2 && most <= capacity + 2
    expect([isNear(20, spanIn(2500, 5000)), isNear(6, spanIn(5500, 9000))]).toEqual([true, true])
    expect(failures).toBeLessThan(60)
  })
})
