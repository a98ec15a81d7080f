// A client and all its duplicates, BullMQ's included. Each is replaced when it stops serving.
import { Cluster, Redis, type RedisOptions } from 'ioredis'
import { isCluster, settingsOf, timeoutIn, type Connection } from './address'
import { DEFAULTS, gatherWrites, open, tune, type Client } from './clients'
import { isReply } from './replies'
import { LOOK_EVERY_MS, Watchdog } from './watchdog'

const SILENCE_LIMIT_MS = 5000
// Only BullMQ's check of the version reads this. A server that refuses INFO has access control, which came with 6.
const ASSUMED_INFO = 'redis_version:6.2.0'

export interface ConnectionEvents {
  /** Of any connection. */
  readonly onError: (error: Error) => void
  /** The first client takes commands. */
  readonly onUp: () => void
  /** It no longer does. */
  readonly onDown: () => void
}

export class Connections {
  readonly client: Client
  private readonly clients: Client[] = []
  private readonly watchdogs = new Map<Redis, Watchdog>()
  private readonly looking: NodeJS.Timeout
  private closed = false

  /** It throws if ioredis refuses the options. */
  constructor(
    private readonly connection: Connection,
    private readonly events: ConnectionEvents
  ) {
    const client = (this.client = this.keep(open(connection, events.onError)))
    client.on('ready', events.onUp).on('close', events.onDown).on('leaving', events.onDown)
    if (client instanceof Cluster) this.leadCluster(client)
    else this.lead(client)
    this.looking = setInterval(() => this.look(), LOOK_EVERY_MS).unref()
  }

  /** A connection of its own, to subscribe on. A cluster sends each message to all its nodes, so any will do. */
  subscriber(): Redis {
    const { client, connection } = this
    if (!(client instanceof Cluster) || !isCluster(connection)) return (client as Redis).duplicate()
    const subscriber = this.keep(
      new Redis({ ...DEFAULTS, ...connection.redisOptions, ...connection.cluster[0], lazyConnect: true })
    )
    const connect = subscriber.connect.bind(subscriber)
    let turn = 0
    subscriber.connect = () => {
      const nodes = client.nodes('master')
      const { host, port } = nodes[turn++ % nodes.length]?.options ?? subscriber.options
      Object.assign(subscriber.options, { host, port })
      return connect()
    }
    client.once('ready', () => void subscriber.connect().catch(() => undefined))
    return subscriber
  }

  /** Drops the first connection, and so all. What it has not had answered is sent again on the next. */
  replace(reason: Error): void {
    if (this.client instanceof Redis) this.drop(this.client, reason)
  }

  /** For good: a BullMQ worker that is closed in an outage would otherwise reconnect, and keep the process alive. */
  close(): void {
    this.closed = true
    clearInterval(this.looking)
    for (const client of this.clients) client.disconnect()
  }

  /** What has made the first connection go, such as a failover, holds for the others too. */
  private lead(first: Redis): void {
    gatherWrites(first)
    first.on('ready', () =>
      first.stream.once('close', () => {
        if (this.closed) return
        this.events.onError(new Error('The connection to Redis has ended, and another is being made'))
        for (const other of this.watchdogs.keys()) if (other !== first) other.stream?.destroy()
      })
    )
  }

  /** A cluster stays ready when it loses a node, and sends that node's commands again. */
  private leadCluster(first: Cluster): void {
    first.on('+node', gatherWrites).on('-node', () => {
      this.events.onDown()
      if (first.status === 'ready') this.events.onUp()
    })
  }

  private look(): void {
    for (const [client, watchdog] of this.watchdogs) {
      if (watchdog.look()) this.drop(client, new Error('Redis has gone silent, so the connection is replaced'))
    }
  }

  private drop(client: Redis, reason: Error): void {
    client.emit('leaving', reason)
    client.stream?.destroy()
  }

  private watch(client: Redis): void {
    this.watchdogs.set(client, new Watchdog(client, timeoutIn(this.connection, 'socketTimeout') ?? SILENCE_LIMIT_MS))
    client.on('leaving', this.events.onError)
  }

  private keep<C extends Client>(client: C): C {
    const { onError } = this.events
    this.clients.push(client)
    if (client instanceof Cluster) {
      client.on('+node', (node: Redis) => this.watch(node)).on('node error', (error: Error) => onError(error))
      client.on('-node', (node: Redis) => this.watchdogs.delete(node))
    } else {
      tune(client, settingsOf(this.connection) as RedisOptions, onError)
      this.watch(client)
      // ioredis would go on in database 0.
      client.on('error', (error: Error & { readonly command?: { readonly name: string } }) => {
        if (error.command?.name === 'select') client.disconnect(true)
      })
    }
    // Every BullMQ queue and worker listens to the first, and adds to this number, so 0 would become a limit.
    client.setMaxListeners(Infinity)
    client.on('error', onError)

    const connect = client.connect.bind(client)
    const info = client.info.bind(client) as (...args: unknown[]) => Promise<string>
    const duplicate = client.duplicate.bind(client) as (...args: unknown[]) => C
    const patientInfo = (): Promise<string> =>
      info().catch((error) => (isReply(error) || client.status === 'end' ? ASSUMED_INFO : patientInfo()))
    return Object.assign(client, {
      connect: () => (this.closed ? Promise.reject(new Error('Connection is closed.')) : connect()),
      // BullMQ asks once, with no argument, and a queue that gets no answer fails every call for good.
      info: (...args: unknown[]) => (args.length > 0 ? info(...args) : patientInfo()),
      duplicate: (...args: unknown[]) =>
        this.keep(
          client instanceof Cluster
            ? duplicate(...args)
            : duplicate({ ...(args[0] as object), failoverDetector: false })
        )
    })
  }
}
