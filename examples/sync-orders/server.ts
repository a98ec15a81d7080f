// A real HTTP server on loopback that behaves badly, and keeps its own record. It does not use the library.
import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { json } from 'node:stream/consumers'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { Order, scatter } from './orders'

export interface Seen {
  requests: number
  /** Requests that are neither answered nor aborted. */
  open: number
  peakConcurrency: number
  tooManyRequests: number
  /** Orders stored after a later one of the same customer. */
  outOfSequence: number
  hung: number
  aborted: number
  /** The reference of each order stored, by its id. */
  readonly stored: Map<number, string>
}

export interface Server {
  readonly url: string
  /** The record, once the server has heard of all that the client has done so far. */
  readonly seen: () => Promise<Seen>
  readonly close: () => void
}

/** Only an order's first two tries go wrong, and the same ones on every run. */
function mishap({ id }: Order, attempt: number): 'hang' | 'unavailable' | 'cut short' | 'wrong shape' | undefined {
  const luck = attempt > 2 ? 1 : scatter(id * 2 + attempt)
  if (luck < 0.03) return 'hang'
  if (luck < 0.09) return 'unavailable'
  if (luck < 0.11) return 'cut short'
  return luck < 0.13 ? 'wrong shape' : undefined
}

// A client aborts one request and sends the next at once, on another connection, and the server may hear of the two in
// either order. So it counts a request only after it has read its other sockets. The turns of the event loop matter
// more than the milliseconds: on a busy machine, time can pass with nothing read.
async function catchUp(): Promise<void> {
  await setTimeout(5)
  for (let turn = 0; turn < 3; turn++) await setImmediate()
}

/** Answers 429 to a request that is over `limit` in the last `per` milliseconds. */
export async function startServer(rate: { readonly limit: number; readonly per: number }): Promise<Server> {
  const counts = { requests: 0, open: 0, peakConcurrency: 0, tooManyRequests: 0, outOfSequence: 0, hung: 0, aborted: 0 }
  const seen: Seen = { ...counts, stored: new Map() }
  const attempts = new Map<number, number>()
  const latestOf = new Map<string, number>()
  let admitted: number[] = []

  function admit(): boolean {
    const now = performance.now()
    admitted = admitted.filter((at) => now - at < rate.per)
    if (admitted.length >= rate.limit) return false
    admitted.push(now)
    return true
  }

  /** An order that comes again, because its receipt was lost, is stored once. */
  function store({ id, customer }: Order): string {
    const latest = latestOf.get(customer) ?? 0
    if (id < latest) seen.outOfSequence++
    latestOf.set(customer, Math.max(id, latest))
    const reference = seen.stored.get(id) ?? `R-${seen.stored.size + 1}`
    seen.stored.set(id, reference)
    return reference
  }

  function replyTo(order: Order): readonly [status: number, body: string] | 'hang' {
    const attempt = (attempts.get(order.id) ?? 0) + 1
    attempts.set(order.id, attempt)
    const trouble = mishap(order, attempt)
    if (trouble === 'hang') return 'hang'
    if (trouble === 'unavailable') return [503, 'try again']
    if (order.cents < 0) return [422, 'the amount is negative']
    const receipt = JSON.stringify({ orderId: order.id, reference: store(order) })
    return [200, trouble === 'cut short' ? receipt.slice(0, 20) : trouble === 'wrong shape' ? '{"ok":true}' : receipt]
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    seen.requests++
    response.once('close', () => (seen.aborted += Number(!response.writableEnded)))
    const order = await json(request).catch(() => undefined)
    await catchUp()
    if (response.closed) return
    if (!Order.is(order)) return void response.writeHead(400).end('not an order')

    seen.peakConcurrency = Math.max(seen.peakConcurrency, ++seen.open)
    response.once('close', () => seen.open--)
    const isAdmitted = admit()
    if (!isAdmitted) seen.tooManyRequests++
    await setTimeout(25 + 110 * scatter(order.id) ** 2)
    if (response.closed) return
    const reply = isAdmitted ? replyTo(order) : ([429, 'slow down'] as const)
    if (reply === 'hang') seen.hung++
    else response.writeHead(reply[0]).end(reply[1])
  }

  const server = createServer((request, response) => void handle(request, response))
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/orders`,
    seen: () => catchUp().then(() => structuredClone(seen)),
    close: () => server.close().closeAllConnections()
  }
}
