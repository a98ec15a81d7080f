// An API that allows 100 requests in any second and 10 at a time, and refuses the rest.
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'

const PER_SECOND = 100
const AT_A_TIME = 10
const LATENCY_MS = 20

export interface Tally {
  readonly perSecond: number
  readonly refused: number
  /** The requests that each client had. */
  readonly shares: ReadonlyArray<number>
}

/** `tally` resolves when so many requests have been accepted. */
export async function startServer(requests: number) {
  const arrivals: number[] = []
  const shares = new Map<string | undefined, number>()
  let [open, refused] = [0, 0]
  let finish: (tally: Tally) => void
  const tally = new Promise<Tally>((resolve) => (finish = resolve))

  const server = createServer(({ url }, response) => {
    const now = performance.now()
    if (url === '/health') return void response.end()
    if (open === AT_A_TIME || now - (arrivals.at(-PER_SECOND) ?? -Infinity) < 1000) {
      refused++
      return void response.writeHead(429).end()
    }
    open++
    setTimeout(() => (open--, response.end()), LATENCY_MS)
    if (arrivals.push(now) <= requests) shares.set(url, (shares.get(url) ?? 0) + 1)
    else finish({ perSecond: (1000 * requests) / (now - arrivals[0]), refused, shares: [...shares.values()] })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, tally, stop: () => server.close() }
}
