import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'

const QUOTA = 150

/** A bulk API on loopback. After every 150 requests it answers 429 for a second. */
export async function startApi() {
  const seen = { rows: 0, sumOfIds: 0, accepted: 0, refused: 0, lockouts: 0 }
  let left = QUOTA
  let lockedUntil = 0

  const server = createServer(async (request, response) => {
    const rows = (await json(request).catch(() => [])) as ReadonlyArray<{ id: number }>
    if (left === 0) {
      left = QUOTA
      lockedUntil = performance.now() + 1000
      seen.lockouts++
    }
    if (performance.now() < lockedUntil) {
      seen.refused++
      return response.writeHead(429, { 'retry-after': '1' }).end()
    }
    left--
    seen.accepted++
    seen.rows += rows.length
    for (const { id } of rows) seen.sumOfIds += id
    response.end(JSON.stringify(rows.map(({ id }) => id)))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')

  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, seen, stop: () => server.close() }
}
