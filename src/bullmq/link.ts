// One queue's way to Redis, with a deadline for each request. Left alone, ioredis would wait for ever.
import { Queue } from 'bullmq'
import type { Either } from 'fp-ts/lib/Either.js'
import type { Redis } from 'ioredis'
import { QueueClosed, Timeout, Unavailable, type Cancelled } from '../index'
import { awaitAnswer } from '../jobs/awaiting'
import { millis } from '../options/duration'
import { left } from '../result'
import { connect, type Connections } from './connections'
import { Layout } from './layout'
import type { SharedOptions } from './options'

const logError = (error: unknown): void => console.error('fp-ts-scheduler: BullMQ or Redis failed', error)

export class Link {
  readonly layout: Layout
  readonly client: Redis
  private readonly connections: Connections
  private readonly queues = new Map<string, Queue>()
  private readonly awaitingConnection = new Map<() => void, (cause: Error) => void>()
  private lastReport: string | undefined = undefined
  readonly timeout: number
  private connectionError: Error | undefined = undefined
  private closed = false

  constructor(private readonly options: SharedOptions) {
    this.layout = new Layout(options)
    this.timeout = millis(options.requestTimeout ?? '5s')
    this.connections = connect(options.connection, this.report)
    this.client = this.connections.client
    this.client.on('error', (error) => (this.connectionError = error))
    this.client.on('ready', () => {
      this.connectionError = this.lastReport = undefined
      for (const proceed of this.awaitingConnection.keys()) proceed()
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

  /** In an outage, every connection fails in the same way each second. Only the first of a run is told. */
  readonly report = (error: Error): void => {
    if (this.closed || error.message === this.lastReport) return
    this.lastReport = error.message
    const { onError = logError } = this.options
    const tell = async (): Promise<unknown> => {
      const returned: unknown = onError(error)
      return typeof returned === 'function' ? returned() : returned
    }
    tell().catch(logError)
  }

  /** Sends only once connected, so that nothing is sent after its caller has been told that it was not. */
  request<E, A>(send: () => Promise<Either<E, A>>, id?: string): Promise<Either<E | Unavailable | Cancelled, A>> {
    return awaitAnswer<E | Unavailable, A>((answer) => {
      let sent = false
      const withdraw = (): void => {
        clearTimeout(deadline)
        this.awaitingConnection.delete(proceed)
      }
      const settle = (reply: Either<E | Unavailable, A>): void => {
        withdraw()
        answer(reply)
      }
      const fail = (cause: unknown): void => settle(left(new Unavailable(cause, sent, id)))
      const proceed = (): void => {
        sent = true
        send().then(settle, fail)
      }
      const deadline = setTimeout(() => fail(this.connectionError ?? new Timeout(this.timeout)), this.timeout)
      if (this.client.status === 'ready' && this.awaitingConnection.size === 0) proceed()
      else this.awaitingConnection.set(proceed, fail)
      return withdraw
    })
  }

  /** Answers the requests that still wait for a connection, which then are never sent. */
  failUnsent(): void {
    for (const fail of this.awaitingConnection.values()) fail(this.connectionError ?? new QueueClosed())
  }

  /** Drops what is still in flight. */
  async close(): Promise<void> {
    this.closed = true
    await Promise.allSettled([...this.queues.values()].map((queue) => queue.close()))
    this.connections.close()
  }
}
