import { Redis } from 'ioredis'
import type { Connection } from './address'

const LONGEST_RECONNECT_DELAY = 1000

const retryStrategy = (tries: number): number => Math.min(tries * 50, LONGEST_RECONNECT_DELAY)

/** Sends the commands of one tick in one write. A write costs more than all else that is done for a job. */
function gatheringWrites(client: Redis): Redis {
  const send = client.sendCommand.bind(client)
  client.sendCommand = (command, target) => {
    const socket = client.status === 'ready' ? client.stream : undefined
    if (socket?.writableCorked === 0) {
      socket.cork()
      process.nextTick(() => socket.uncork())
    }
    return send(command, target)
  }
  return client
}

/** A client and all its duplicates, BullMQ's included. */
export interface Connections {
  readonly client: Redis
  /** For good: a BullMQ worker that is closed in an outage would otherwise reconnect, and keep the process alive. */
  readonly close: () => void
}

export function connect(connection: Connection, onError: (error: Error) => void): Connections {
  const clients: Redis[] = []
  let closed = false

  function kept(client: Redis): Redis {
    const reconnect = client.connect.bind(client)
    const duplicate = client.duplicate.bind(client)
    clients.push(client)
    // Every BullMQ queue and worker listens to the first.
    return Object.assign(client.setMaxListeners(0).on('error', onError), {
      connect: () => (closed ? Promise.reject(new Error('Connection is closed.')) : reconnect()),
      duplicate: (changes?: { readonly connectionName?: string }) => kept(duplicate(changes))
    })
  }

  // A command waits for the next connection, as BullMQ's workers need.
  const patient = { maxRetriesPerRequest: null }
  const first =
    typeof connection === 'string'
      ? new Redis(connection, { retryStrategy, ...patient })
      : new Redis({ retryStrategy, ...connection, ...patient })
  return {
    client: gatheringWrites(kept(first)),
    close() {
      closed = true
      for (const client of clients) client.disconnect()
    }
  }
}
