// The connections to Redis, and a deadline for each request. Left alone, ioredis would wait for ever.
import { Queue } from 'bullmq'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Redis } from 'ioredis'
import { fromPromise, Timeout, Unavailable, withTimeout, type Fault } from '../index'
import { millis } from '../options/duration'
import { Layout } from './layout'
import type { SharedOptions } from './options'

const LONGEST_RECONNECT_DELAY = 1000

function connect({ connection }: SharedOptions): Redis {
  // A command waits for the next connection, as BullMQ's workers need. `request` sends none while there is none.
  const ours = { maxRetriesPerRequest: null }
  const defaults = { retryStrategy: (tries: number) => Math.min(tries * 50, LONGEST_RECONNECT_DELAY) }
  return typeof connection === 'string'
    ? new Redis(connection, { ...defaults, ...ours })
    : new Redis({ ...defaults, ...connection, ...ours })
}

const logError = (error: unknown): void => console.error('fp-ts-scheduler: BullMQ or Redis failed', error)

export class Link {
  readonly layout: Layout
  readonly client: Redis
  readonly subscriber: Redis
  private readonly queues = new Map<string, Queue>()
  private readonly awaitingConnection = new Set<() => void>()
  private readonly reported = new Set<string>()
  readonly timeout: number
  private connectionError: Error | undefined = undefined
  private closed = false

  constructor(private readonly options: SharedOptions) {
    this.layout = new Layout(options)
    this.timeout = millis(options.requestTimeout ?? '5s')
    this.client = connect(options)
    this.subscriber = connect(options).on('error', this.report)
    // Every BullMQ queue and worker listens to it.
    this.client.setMaxListeners(0)
    this.client.on('error', (error) => this.report((this.connectionError = error)))
    this.client.on('ready', () => {
      this.connectionError = undefined
      this.reported.clear()
      for (const proceed of this.awaitingConnection) proceed()
      this.awaitingConnection.clear()
    })
    for (const name of this.layout.queues)
      this.queues.set(
        name,
        new Queue(name, { connection: this.client, prefix: this.layout.prefix }).on('error', this.report)
      )
  }

  queue(name: string): Queue {
    return this.queues.get(name) as Queue
  }

  /** In an outage, every connection fails the same way each second. That is told once. */
  readonly report = (error: Error): void => {
    if (this.closed || this.reported.has(error.message)) return
    if (this.client.status !== 'ready') this.reported.add(error.message)
    const { onError = logError } = this.options
    const tell = async (): Promise<unknown> => {
      const returned: unknown = onError(error)
      return typeof returned === 'function' ? returned() : returned
    }
    tell().catch(logError)
  }

  /** Sends only once connected, so that nothing is sent after its caller has been told that it was not. */
  request<A>(send: () => Promise<A>, id?: string): TaskEither<Unavailable | Fault, A> {
    return () => {
      let sent = false
      const unavailable = (cause: unknown): Unavailable => new Unavailable(cause, sent, id)
      const asking = fromPromise(async (signal) => {
        // Waiting in either case keeps the requests in their order.
        await this.connected(signal)
        signal.throwIfAborted()
        sent = true
        return send()
      }, unavailable)
      return withTimeout(this.timeout, () => unavailable(this.connectionError ?? new Timeout(this.timeout)))(asking)()
    }
  }

  private connected(signal: AbortSignal): Promise<void> {
    if (this.client.status === 'ready' && this.awaitingConnection.size === 0) return Promise.resolve()
    return new Promise((proceed) => {
      this.awaitingConnection.add(proceed)
      signal.addEventListener('abort', () => proceed(void this.awaitingConnection.delete(proceed)))
    })
  }

  /** Drops what is still in flight. */
  async close(): Promise<void> {
    this.closed = true
    await Promise.allSettled([...this.queues.values()].map((queue) => queue.close()))
    this.subscriber.disconnect()
    this.client.disconnect()
  }
}
