import { Redis } from 'ioredis'
import type { Connection } from './address'

const LONGEST_RECONNECT_DELAY = 1000
const COMMANDS_PER_WRITE = 4

const retryStrategy = (tries: number): number => Math.min(tries * 50, LONGEST_RECONNECT_DELAY)

/** A write costs more than the command in it, so commands share one. But Redis must not idle while they gather. */
function gatheringWrites(client: Redis): Redis {
  const send = client.sendCommand.bind(client)
  let gathered = 0
  let held: Redis['stream'] | undefined

  function flush(): void {
    held?.uncork()
    held = undefined
    gathered = 0
  }

  client.sendCommand = (command, target) => {
    if (held === undefined && client.status === 'ready') {
      held = client.stream
      held.cork()
      process.nextTick(flush)
    }
    const reply = send(command, target)
    if (++gathered >= COMMANDS_PER_WRITE) flush()
    return reply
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
    // ioredis would go on in database 0.
    client.on('error', (error: Error & { readonly command?: { readonly name: string } }) => {
      if (error.command?.name === 'select') client.disconnect(true)
    })
    // Every BullMQ queue and worker listens to the first, and adds to this number, so 0 would become a limit.
    return Object.assign(client.setMaxListeners(Infinity).on('error', onError), {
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
