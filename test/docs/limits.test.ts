// Each test runs a block of docs/limits.md, and holds it to the text around it.
import { brief, errorOf, now, outcomes, timed, wait } from '../support'
import { examplesOf, inTurn, times } from './examples'

const example = examplesOf('docs/limits.md')

example('Limits', (run) => {
  timed('a job counts until a second after its end', async (work) => {
    const { api } = await run()
    await times(11, api.run(work.ok('a', 200)))
    expect(work.starts).toBe(`${'a@0 '.repeat(10)}a@1200`)
  })
})

example('Groups', (run) => {
  timed('a noisy tenant gets two slots and its own capacity', async (work) => {
    const { report } = await run({ render: (tenant: string) => work.ok(tenant, 100) })
    const noisy = times(110, report('noisy'))
    expect(work.peak).toBe(2)
    expect(await outcomes(report('quiet'))).toBe('quiet@100')
    expect((await noisy).map(brief).filter((result) => result === '!QueueFull')).toHaveLength(8)
  })

  timed("the groups 1 and '1' are different", async (work) => {
    const { report } = await run({ render: () => work.ok('a', 100) })
    await Promise.all([times(3, report(1)), times(3, report('1'))])
    expect(work.peak).toBe(4)
  })

  timed('tenants take turns when there are more of them than slots', async (work) => {
    const { report } = await run({ render: (tenant: string) => work.ok(tenant, 100) })
    const busy = [...'abcdefgh'].map((tenant) => times(20, report(tenant)))
    await report('late')()
    expect(now()).toBeLessThanOrEqual(300)
    await Promise.all(busy)
    expect(work.peak).toBe(8)
  })
})

example('Circuit breaker', (run) => {
  timed('five timeouts open it, and a probe closes it', async (work) => {
    const hung = work.polite('hung')
    const { guarded, breaker } = await run({ request: inTurn(hung, hung, hung, hung, hung, work.ok('probe')) })
    await times(5, guarded)
    expect(await errorOf(guarded)).toMatchObject({
      _tag: 'CircuitOpen',
      retryAfter: 30_000,
      cause: { _tag: 'Timeout' }
    })
    await wait(30_000)
    expect([await outcomes(guarded), breaker.state()]).toEqual(['probe@32000', 'closed'])
  })
})
