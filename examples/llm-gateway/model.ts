import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import * as t from 'io-ts'
import { listen } from '../listen'

/** A real provider counts by the minute. A second keeps the example short. */
export const QUOTA = { requests: 80, tokens: 10_000, per: 1000 }

export const Prompt = t.type({ tenant: t.string, promptTokens: t.number, maxTokens: t.number })
export type Prompt = t.TypeOf<typeof Prompt>

/**
 * A language model on loopback, which answers 429 above its quota. An answer takes a quarter of its `maxTokens`.
 * The 10th answer goes quiet halfway, and the 30th request is told to come back in a day.
 */
export async function startModel() {
  const seen = { requests: 0, overQuota: 0, toldToWait: 0 }
  const bill: Array<{ at: number; tenant: string; tokens: number }> = []
  const sum = (items: typeof bill) => items.reduce((total, { tokens }) => total + tokens, 0)

  const server = createServer(async (request, response) => {
    const prompt = await json(request).catch(() => undefined)
    if (!Prompt.is(prompt)) return response.writeHead(400).end()
    const number = ++seen.requests
    if (number === 30) {
      seen.toldToWait++
      return response.writeHead(429, { 'retry-after': '86400' }).end()
    }
    const at = performance.now()
    const tokens = prompt.promptTokens + prompt.maxTokens / 4
    const recent = bill.filter((item) => item.at > at - QUOTA.per)
    if (recent.length >= QUOTA.requests || sum(recent) + tokens > QUOTA.tokens) {
      seen.overQuota++
      return response.writeHead(429, { 'retry-after': '1' }).end()
    }
    bill.push({ at, tenant: prompt.tenant, tokens })
    response.write('{"text":"')
    for (const word of ['One ', 'word ', 'more.']) {
      await sleep(5)
      response.write(word)
    }
    if (number !== 10) response.end(`","tokens":${tokens}}`)
  })

  return {
    url: await listen(server),
    seen,
    tokensOf: (tenant: string) => sum(bill.filter((item) => item.tenant === tenant)),
    stop: () => server.close().closeAllConnections()
  }
}
