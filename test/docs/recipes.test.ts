// Each test runs a block of docs/recipes.md, and holds it to the text around it.
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { at, brief, now, outcomes, range, timed, until, wait } from '../support'
import { examplesOf, inTurn, times } from './examples'

const recipe = examplesOf('docs/recipes.md')

recipe('A polite client', (run) => {
  const refusal = (status: number, headers = {}) => E.left({ _tag: 'Http', status, headers: new Headers(headers) })

  timed('a server with exactly its limits refuses nothing, whatever the latency', async () => {
    const arrivals: number[] = []
    const within = (ms: number) => arrivals.filter((time) => now() - time < ms).length
    const peaks = { second: 0, minute: 0 }
    const get = (id: number) => async () => {
      await wait((id * 37) % 190)
      arrivals.push(now())
      peaks.second = Math.max(peaks.second, within(1000))
      peaks.minute = Math.max(peaks.minute, within(60_000))
      return E.right(id)
    }
    const { politeGet } = await run({ get })
    expect(await S.traverse(politeGet)(range(220))()).toEqual(E.right(range(220)))
    expect(peaks).toEqual({ second: 10, minute: 100 })
  })

  for (const [name, header, pause] of [
    ['seconds', () => '7', 7000],
    ['a date', () => new Date(Date.now() + 9000).toUTCString(), 9000],
    ['a day', () => '86400', 300_000],
    ['a date that cannot be read', () => 'next Tuesday', 1000]
  ] as const)
    timed(`a 429 with ${name} holds every request`, async (work) => {
      await wait(1000 - (Date.now() % 1000))
      const start = now()
      const first = inTurn(async () => refusal(429, { 'retry-after': header() }), work.ok('a'))
      const { politeGet } = await run({ get: (path: string) => (path === 'a' ? first : work.ok(path)) })
      await Promise.all([politeGet('a')(), wait(500).then(politeGet('b'))])
      expect(work.starts).toBe(`a@${start + pause} b@${start + pause}`)
    })

  timed('another error is not retried, and holds nothing', async (work) => {
    const { politeGet } = await run({ get: () => inTurn(async () => refusal(404), work.ok('again')) })
    expect(await politeGet('a')()).toMatchObject(E.left({ status: 404 }))
    expect(now()).toBe(0)
  })
})

recipe('A hedged request', (run) => {
  timed('a quick answer needs no second request', async (work) => {
    const { hedged } = await run({ lookUp: work.ok('a', 199) })
    expect(await outcomes(hedged)).toBe('a@199')
    await until(1000)
    expect(work.starts).toBe('a@0')
  })

  timed('a slow request loses, and is aborted', async (work) => {
    const { hedged } = await run({ lookUp: inTurn(work.polite('slow'), work.ok('quick', 30)) })
    expect(await outcomes(hedged)).toBe('quick@230')
    expect(work.aborts).toBe('slow@230')
  })

  timed('two failures give both errors', async (work) => {
    const { hedged } = await run({ lookUp: inTurn(work.bad('a', 10), work.bad('b', 10)) })
    expect(await hedged()).toMatchObject(E.left({ _tag: 'NotEnough', errors: ['a', 'b'] }))
  })
})

recipe('Debounce', (run) => {
  timed("only a document's last edit is saved", async (work) => {
    const { saveSoon } = await run({ save: (_: string, text: string) => work.ok(text) })
    const edit = (time: number, id: string, text: string) => () => until(time).then(saveSoon(id, text))
    expect(await outcomes(edit(0, 'a', 'h'), edit(200, 'a', 'hi'), edit(100, 'b', 'other'))).toBe(
      '!Cancelled@200 hi@500 other@400'
    )
    expect(work.starts).toBe('other@400 hi@500')
  })

  timed('saves of one document never overlap', async (work) => {
    const { saveSoon } = await run({ save: (_: string, text: string) => work.ok(text, 1000) })
    expect(await outcomes(saveSoon('a', 'old'), () => until(400).then(saveSoon('a', 'new')))).toBe(
      '!Cancelled@400 new@2300'
    )
    expect(work.starts).toBe('old@300 new@1300')
  })

  timed('an old write with a timeout inside cannot land after a new one', async (work) => {
    const save = (_: string, text: string) => S.withTimeout('5s')(work.ok(text, text === 'old' ? 1000 : 10))
    const { saveSoon } = await run({ save })
    await outcomes(saveSoon('a', 'old'), () => until(400).then(saveSoon('a', 'new')))
    expect(work.starts).toBe('old@300 new@1300')
  })
})

recipe('Polling', (run) => {
  const status = (done: boolean) => async () => E.right({ done })

  timed('it asks every two seconds, and outlives two failures', async (work) => {
    const exportStatus = inTurn(status(false), status(false), work.bad('x'), work.bad('y'), status(true))
    expect(await outcomes((await run({ exportStatus })).finished)).toBe('{done:true}@6000')
    expect(work.starts).toBe('x@4000 y@5000')
  })

  timed('three failures end it', async (work) => {
    expect(await outcomes((await run({ exportStatus: work.bad('x') })).finished)).toBe('!x@2000')
  })

  timed('it stops asking after five minutes', async () => {
    const exportStatus = jest.fn(status(false))
    expect(await outcomes((await run({ exportStatus })).finished)).toBe('!Timeout@300000')
    await wait(60_000)
    expect(exportStatus).toHaveBeenCalledTimes(150)
  })
})

recipe('A shared token', (run) => {
  async function client() {
    const server = { logins: 0, revoked: '' }
    const logIn = () => async () => {
      const token = `token${++server.logins}`
      return wait(100).then(() => E.right(token))
    }
    const get = (takes: number, token: string) => () =>
      wait(takes).then(() => (token === server.revoked ? E.left('unauthorized') : E.right(token)))
    return { server, get: (await run({ logIn, get })).authorizedGet }
  }

  timed('one login serves everyone for 50 minutes, though its first caller times out', async () => {
    const { get } = await client()
    expect(await outcomes(S.withTimeout(50)(get(0)), get(0), get(0))).toBe('!Timeout@50 token1@100 token1@100')
    await wait(49 * 60_000)
    expect(brief(await get(0)())).toBe('token1')
    await wait(60_000)
    expect(brief(await get(0)())).toBe('token2')
  })

  timed('a login that hangs is given up, although callers keep coming', async (work) => {
    const login = inTurn(work.polite('hung'), work.ok('token'))
    const { authorizedGet } = await run({ logIn: () => login, get: (_: string, token: string) => work.ok(token) })
    const callAt = (time: number) => () => until(time).then(S.withTimeout('8s')(authorizedGet('/')))
    expect(await outcomes(callAt(0), callAt(6000), callAt(12_000))).toBe('!Timeout@8000 !Timeout@10000 token@12000')
  })

  timed('refusals that come at different times cause one new login', async () => {
    const { server, get } = await client()
    server.revoked = 'token1'
    expect(await outcomes(get(10), get(10), get(50), get(500))).toBe('token2@220 token2@220 token2@260 token2@1100')
    expect(server.logins).toBe(2)
  })
})

recipe('Stacking timeout, breaker, queue and retry', (run) => {
  const down = async () => E.left({ _tag: 'Down' })

  timed('only the outer timeout counts time in the queue, and it withdraws the jobs that wait', async (work) => {
    const { guarded, queue } = await run({ call: work.ok('ok', 1900) })
    const results = (await times(30, guarded)).map(brief)
    expect(results).toEqual(range(30).map((index) => (index < 20 ? 'ok' : '!Timeout')))
    expect([now(), queue.stats().waiting]).toEqual([20_000, 0])
    await queue.onIdle()
    expect(work.order.split(' ')).toHaveLength(22)
  })

  timed('no slot is held between tries', async (work) => {
    const { guarded, queue } = await run({ call: inTurn(down, work.ok('ok')) })
    let running
    at(500, () => (running = queue.stats().running))
    expect([await outcomes(guarded), running]).toEqual(['ok@1000', 0])
  })

  timed('timeouts open the breaker, which spares the service the waiting jobs and the retries', async (work) => {
    const { guarded } = await run({ call: work.polite('hung') })
    expect(new Set((await times(20, guarded)).map(brief))).toEqual(new Set(['!CircuitOpen']))
    expect(work.starts).toBe('hung@0 hung@0 hung@2000 hung@2000 hung@4000 hung@4000')
    expect(now()).toBe(7000)
  })
})
