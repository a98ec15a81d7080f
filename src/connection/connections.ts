// The main connection to Redis and the others that go with it. Each is replaced when it stops serving.
import { Cluster, Redis, type RedisOptions } from 'ioredis'
import { isCluster, timeoutIn, type Address } from './address'
import { batchWrites, ignoreLaterErrors, open, type Client } from './clients'
import { TICK_MS, Watchdog } from './watchdog'

const SILENCE_LIMIT_MS = 5000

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
  private readonly ticking: NodeJS.Timeout
  private closed = false

  /** It throws if ioredis refuses the options. */
  constructor(
    private readonly address: Address,
    private readonly events: ConnectionEvents
  ) {
    const client = (this.client = this.keep(open(address, {}, events.onError)))
    client.on('ready', events.onUp).on('close', events.onDown).on('leaving', events.onDown)
    if (client instanceof Cluster) this.watchMainCluster(client)
    else this.watchMain(client)
    this.ticking = setInterval(() => this.tick(), TICK_MS).unref()
  }

  /** One more connection, for commands that block. Only the first needs to hear from Sentinel. */
  another(options: RedisOptions = {}, address = this.address): Client {
    return this.keep(open(address, { ...options, failoverDetector: false }, this.events.onError))
  }

  /** A connection of its own, to subscribe on. A cluster sends each message to all its nodes, so any will do. */
  subscriber(): Redis {
    const { client, address } = this
    if (!(client instanceof Cluster) || !isCluster(address)) return this.another() as Redis
    const subscriber = this.another({ lazyConnect: true }, { ...address.redisOptions, ...address.cluster[0] }) as Redis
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

  /** Drops the first connection, and so all of them. Unanswered commands are sent again on the next. */
  replace(reason: Error): void {
    if (this.client instanceof Redis) this.drop(this.client, reason)
  }

  /** For good: a BullMQ worker that is closed in an outage would otherwise reconnect, and keep the process alive. */
  close(): void {
    this.closed = true
    clearInterval(this.ticking)
    for (const client of this.clients) client.disconnect()
  }

  /** When the first connection ends, the others are ended too, since the cause may be a failover. */
  private watchMain(first: Redis): void {
    batchWrites(first)
    first.on('ready', () =>
      first.stream.once('close', () => {
        if (this.closed) return
        this.events.onError(new Error('The connection to Redis has ended, and another is being made'))
        for (const other of this.watchdogs.keys()) if (other !== first) other.stream?.destroy()
      })
    )
  }

  /** A cluster stays ready when it loses a node, and sends that node's commands again. */
  private watchMainCluster(first: Cluster): void {
    first.on('+node', batchWrites).on('-node', () => {
      this.events.onDown()
      if (first.status === 'ready') this.events.onUp()
    })
  }

  private tick(): void {
    for (const [client, watchdog] of this.watchdogs) {
      if (watchdog.tick()) this.drop(client, new Error('Redis has gone silent, so the connection is replaced'))
    }
  }

  private drop(client: Redis, reason: Error): void {
    client.emit('leaving', reason)
    client.stream?.destroy()
  }

  private watch(client: Redis): void {
    this.watchdogs.set(client, new Watchdog(client, timeoutIn(this.address, 'socketTimeout') ?? SILENCE_LIMIT_MS))
    ignoreLaterErrors(client).on('leaving', this.events.onError)
  }

  private keep(client: Client): Client {
    const { onError } = this.events
    this.clients.push(client)
    if (client instanceof Cluster) {
      client.on('+node', (node: Redis) => this.watch(node)).on('node error', (error: Error) => onError(error))
      client.on('-node', (node: Redis) => this.watchdogs.delete(node))
    } else this.watch(client)
    // Every BullMQ queue and worker listens to the first, and adds to this number, so 0 would become a limit.
    client.setMaxListeners(Infinity)
    client.on('error', onError)
    const connect = client.connect.bind(client)
    client.connect = () => (this.closed ? Promise.reject(new Error('Connection is closed.')) : connect())
    return client
  }
}
