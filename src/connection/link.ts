// A connection to Redis that looks after itself: it reconnects, leaves a replica, and gives each request a deadline.
import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import type { Either } from 'fp-ts/lib/Either.js'
import { describe, InvalidOptions, QueueClosed } from '../errors'
import type { Cancelled, Duration, Unavailable } from '../index'
import { awaitAnswer } from '../jobs/awaiting'
import { millis } from '../options/duration'
import { left, right } from '../result'
import { readAddress, timeoutIn, type Connection } from './address'
import type { Client } from './clients'
import { problemWithIoredis } from './compatibility'
import { Connections } from './connections'
import { CHECK_EVERY_MS, followSentinel, isReplica } from './health'
import { Reporter } from './reporter'
import { Requests, type Request } from './requests'
import { redacted } from './secrets'

const DEFAULT_TIMEOUT_MS = 5000

export interface LinkOptions {
  readonly connection: Connection
  readonly requestTimeout?: Duration | undefined
  readonly onError?: ((error: Error) => void) | undefined
  /** Heads an error that no `onError` takes, such as `'Redis failed'`. */
  readonly subject: string
  /** Runs on each new connection before any request is sent, and every two seconds after. It must not reject. */
  readonly onCheck?: (() => Promise<unknown>) | undefined
}

export class Link {
  readonly client: Client
  readonly connections: Connections
  readonly requests: Requests
  readonly reporter: Reporter
  /** How long Redis has to answer a request, in milliseconds. */
  readonly timeout: number
  private readonly closing = new AbortController()
  private readonly stopFollowing: () => void
  /** Counts connects and disconnects, so that a check that was overtaken by one is ignored. */
  private changes = 0

  /** Connects in the background. */
  static open(options: LinkOptions): Either<InvalidOptions, Link> {
    try {
      const problem = problemWithIoredis()
      return problem === undefined ? right(new Link(options)) : left(new InvalidOptions([problem]))
    } catch (cause) {
      return left(new InvalidOptions([`connection: ioredis refused it (${describe(cause)})`]))
    }
  }

  private constructor(private readonly options: LinkOptions) {
    const connection = readAddress(options.connection)
    this.timeout = millis(options.requestTimeout) ?? timeoutIn(connection, 'commandTimeout') ?? DEFAULT_TIMEOUT_MS
    this.reporter = new Reporter(options.subject, options.onError)
    this.requests = new Requests(this.timeout)
    this.connections = new Connections(connection, {
      onError: this.report,
      onUp: () => void this.admitRequests(),
      onDown: () => (this.changes++, this.requests.down())
    })
    this.client = this.connections.client
    for (const event of ['error', 'leaving'])
      this.client.on(event, (error: Error) => (this.requests.lastError = redacted(error)))
    this.stopFollowing = followSentinel(this.connections)
    setMaxListeners(0, this.closing.signal)
    this.every(CHECK_EVERY_MS, async () => {
      if (await this.checkForReplica())
        this.connections.replace(new Error('READONLY This Redis is a replica, so the connection is replaced'))
    })
  }

  /** Tells `onError`, once for a run of the same error. */
  readonly report = (error: Error): void => this.reporter.report(error)

  get closed(): boolean {
    return this.closing.signal.aborted
  }

  /** Sends when there is a connection, and answers `Unavailable` at the deadline. Cancelling the caller withdraws it. */
  request<E, A>(request: Request<E, A>): Promise<Either<E | Unavailable | Cancelled, A>> {
    return awaitAnswer<E | Unavailable, A>((answer) => this.requests.add(request, answer))
  }

  /** Runs Lua, with no deadline of its own. */
  script<Reply>(lua: string, keys: ReadonlyArray<string>, ...args: Array<string | number>): Promise<Reply> {
    return this.client.eval(lua, keys.length, ...keys, ...args) as Promise<Reply>
  }

  /** Ends early if the link is closed. */
  pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.closing.signal }).catch(() => undefined)
  }

  /** Runs `task` while there is a connection, with a pause after each run, until the link is closed. */
  every(ms: number, task: () => Promise<unknown>): void {
    const repeat = async (): Promise<void> => {
      for (await this.pause(ms); !this.closed; await this.pause(ms))
        if (this.client.status === 'ready') await task().catch(this.report)
    }
    void repeat()
  }

  /** Fails the requests that are left, runs `beforeDisconnect`, and disconnects for good. */
  async close(beforeDisconnect?: () => Promise<unknown>): Promise<void> {
    this.closing.abort()
    this.reporter.close()
    this.requests.close(new QueueClosed())
    this.stopFollowing()
    await beforeDisconnect?.()
    this.connections.close()
  }

  private async checkForReplica(): Promise<boolean> {
    const [onReplica] = await Promise.all([isReplica(this.connections), this.options.onCheck?.()])
    return onReplica
  }

  /** Lets requests through to a new connection. Even a replica gets them, as it can answer those that only read. */
  private async admitRequests(): Promise<void> {
    const changes = ++this.changes
    const onReplica = await this.checkForReplica()
    if (changes !== this.changes || this.closed) return
    if (!onReplica) this.reporter.reset()
    this.requests.up()
  }
}
