// Asks, again and again, whether the server is still the one to talk to. An idle connection would never find out.
import { Redis } from 'ioredis'
import { ignoreLaterErrors } from './clients'
import type { Connections } from './connections'

export const CHECK_EVERY_MS = 2000
// Each time takes a connection to Sentinel, and one to the server that it names.
const ASK_SENTINEL_EVERY_MS = 5000

export const isReplica = async ({ client }: Connections): Promise<boolean> =>
  client instanceof Redis && /^role:slave/m.test(await client.info('replication').catch(() => ''))

// Node keeps the name that was dialled, if it was one. A name may have several addresses.
const addressOf = ({ stream }: Redis): string =>
  `${Reflect.get(stream, '_host') ?? stream.remoteAddress}:${stream.remotePort}`

/**
 * Replaces the connections if Sentinel names another primary. Its own announcement comes only at the end of a failover,
 * and is lost if we are between connections to it. Gives a function that stops the asking.
 */
export function followSentinel(connections: Connections): () => void {
  const { client } = connections
  if (!(client instanceof Redis) || !client.options.sentinels) return () => undefined
  let probe: Redis | undefined

  const asking = setInterval(() => {
    if (client.status !== 'ready' || (probe?.status ?? 'end') !== 'end') return
    const { stream } = client
    const once = { retryStrategy: null, sentinelRetryStrategy: () => null, reconnectOnError: null }
    const asked = (probe = new Redis({ ...client.options, ...once, failoverDetector: false, enableReadyCheck: false }))
    ignoreLaterErrors(asked).once('connect', () => {
      if (client.stream === stream && !stream.destroyed && addressOf(asked) !== addressOf(client))
        connections.replace(new Error('Sentinel has named another primary, so the connection is replaced'))
      asked.disconnect()
    })
  }, ASK_SENTINEL_EVERY_MS).unref()

  return () => {
    clearInterval(asking)
    if (probe?.status !== 'end') probe?.disconnect()
  }
}
