// Carries a ledger's requests to Redis, one at a time, so that all that happens meanwhile shares the next round trip.
import { randomUUID } from 'node:crypto'
import type { Either } from 'fp-ts/lib/Either.js'
import type { Link } from '../connection'
import { describe } from '../errors'
import { QueueClosed, Unavailable, type Queue } from '../index'
import { left, right } from '../result'
import { Ledger, MOST_UPDATED, type Exchange, type Hold } from './ledger'
import { SCRIPT } from './lua/script'
import type { LimiterOptions } from './options'
import { NOT_REFUSED, type Reply } from './protocol'

/** The counts of all processes together. */
export interface LimiterStats {
  /** Tasks that have a permit. */
  readonly running: number
  /** Tasks that wait for one. Another process's number may be two seconds old. */
  readonly waiting: number
  /** The milliseconds that are left of `holdFor`. */
  readonly heldFor: number
}

/** A hold, or with no time, only a wish for the counts. */
interface Call extends Hold {
  readonly answer: (result: Either<Unavailable, LimiterStats>) => void
}

interface Scripted {
  exchangePermits(keyCount: number, keys: ReadonlyArray<string>, request: string): Promise<Reply>
}

const LONGEST_REFRESH_MS = 2000
const RETRY_MS = 100
// Each may hold a group, and a request must keep room for the renewal of leases.
const MOST_CALLS = MOST_UPDATED / 2

// The class's own message speaks of jobs.
const reworded = (error: Unavailable, message: string): Unavailable =>
  Object.assign(error, { stack: error.stack?.replace(error.message, () => message), message })

const unavailable = (cause: unknown, uncertain: boolean, outcome: string): Unavailable =>
  reworded(new Unavailable(cause, uncertain), `The limiter's Redis is unavailable (${describe(cause)}); ${outcome}`)

const notSent = (cause: unknown): Either<Unavailable, never> => left(unavailable(cause, false, 'nothing was sent'))

const closed = (): Either<Unavailable, never> =>
  left(reworded(new Unavailable(new QueueClosed(), false), 'The limiter is closed; nothing was sent'))

export class Session {
  readonly ledger: Ledger
  /** From a request that fails until one that succeeds. */
  isAway = false
  private readonly calls = new Set<Call>()
  private readonly timers = new Map<string, NodeJS.Timeout>()
  private readonly refreshEvery: number
  private readonly fallback: Queue | undefined
  private isSending = false
  private isClosing = false
  private staleSince: number | undefined = undefined
  /** When the request in flight was first sent. */
  private sentAt: number | undefined = undefined
  /** Called when all has been sent, or cannot be. */
  private onSettled: (() => void) | undefined = undefined

  constructor(
    private readonly link: Link,
    options: LimiterOptions
  ) {
    const ledger = (this.ledger = new Ledger(options, randomUUID(), () => this.sendSoon()))
    this.fallback = options.fallback
    this.refreshEvery = Math.min(ledger.lease / 3, LONGEST_REFRESH_MS)
    link.client.defineCommand('exchangePermits', { lua: SCRIPT })
    // This renews the leases, restores what Redis has lost, and covers a lost message. It also runs with no connection,
    // as only a request that fails tells the waiting tasks.
    const refreshing = setInterval(
      () => (link.closed ? clearInterval(refreshing) : ledger.refresh()),
      this.refreshEvery
    )
    refreshing.unref()
    link.client.on('close', () => ledger.refresh())

    const subscriber = link.connections.subscriber()
    const subscribe = (): Promise<unknown> => subscriber.subscribe(ledger.key)
    subscriber.on('message', (_, key: string) => ledger.wake(key))
    subscriber.on('ready', () => void subscribe().then(() => ledger.refresh(), link.report))
    // A connection that only listens would never be found silent.
    link.every(LONGEST_REFRESH_MS, async () => subscriber.status === 'ready' && ledger.isWaiting && subscribe())
  }

  /** Gives a function that withdraws the call, unless it has been sent. */
  call(call: Call): () => void {
    // Or else a caller who keeps asking would keep `close` waiting.
    if (this.isClosing) call.answer(closed())
    else {
      this.holdFallback(call)
      this.calls.add(call)
      this.sendSoon()
    }
    return () => void this.calls.delete(call)
  }

  /** Sends what is left, if Redis is there, and disconnects. */
  async close(): Promise<void> {
    this.isClosing = true
    if (this.isSending && !this.isAway) await new Promise<void>((resolve) => (this.onSettled = resolve))
    for (const timer of this.timers.values()) clearTimeout(timer)
    for (const { answer } of this.takeCalls()) answer(closed())
    await this.link.close()
  }

  private sendSoon(): void {
    if (this.isSending) return
    this.isSending = true
    // After this turn's promises, so that a task's end and the task that follows it go together.
    setImmediate(() => this.sendNext())
  }

  private sendNext(): void {
    if (this.link.closed || (!this.ledger.hasNews && this.calls.size === 0)) {
      this.isSending = false
      this.staleSince = undefined
      return this.onSettled?.()
    }
    const calls = this.takeCalls(MOST_CALLS)
    this.sentAt = undefined
    this.send(this.ledger.prepare(calls), calls)
  }

  /** Sends the same request until it is answered, since only Redis knows whether it has had it. */
  private send(exchange: Exchange, calls: ReadonlyArray<Call>): void {
    const { link } = this
    const { keys, request } = exchange
    const send = (): Promise<Either<never, Reply>> => {
      this.sentAt ??= performance.now()
      return (link.client as unknown as Scripted)
        .exchangePermits(keys.length, keys, JSON.stringify(request))
        .then(right)
    }
    link.requests.add({ send, atomic: true }, (result) => {
      if (result._tag === 'Right') return this.receive(exchange, result.right, calls)
      const { cause, uncertain } = result.left
      // A hold goes with the request, which is sent again.
      for (const { answer, ms } of calls)
        answer(left(unavailable(cause, uncertain || ms > 0, ms > 0 ? 'the hold may yet begin' : 'there was no answer')))
      this.isAway = true
      this.giveUpWaiting(cause)
      this.onSettled?.()
      if (!link.closed) void link.pause(RETRY_MS).then(() => this.send(exchange, []))
    })
  }

  private receive(exchange: Exchange, reply: Reply, calls: ReadonlyArray<Call>): void {
    const [, , delays, holds, [running, waiting]] = reply
    const now = performance.now()
    // The lease of such a permit could run out before it is renewed, so it is asked for again.
    const isStale = now - (this.sentAt ?? now) > this.ledger.lease / 2
    this.isAway = false
    exchange.accounts.forEach(({ group }, index) => this.holdFallback({ group, ms: holds[index] / 1000 }))
    this.ledger.receive(exchange, reply, isStale)
    this.staleSince = isStale ? (this.staleSince ?? now) : undefined
    if (now - (this.staleSince ?? now) > this.link.timeout)
      this.giveUpWaiting(new Error('Replies from Redis take longer than half the lease'))
    exchange.accounts.forEach(({ key }, index) => this.wakeAfter(key, delays[index]))
    for (const { answer } of calls) answer(right({ running, waiting, heldFor: holds[0] / 1000 }))
    setImmediate(() => this.sendNext())
  }

  /** A hold is for the service's sake, so it must outlast Redis. */
  private holdFallback({ group, ms }: Hold): void {
    if (ms === 0) return
    if (group === undefined) this.fallback?.holdFor(ms)()
    else this.fallback?.holdGroup(group, ms)()
  }

  private giveUpWaiting(cause: unknown): void {
    this.link.report(cause as Error)
    this.ledger.failWaiting(() => unavailable(cause, false, 'the task was not called'))
    for (const { answer } of this.takeCalls()) answer(notSent(cause))
  }

  private wakeAfter(key: string, delay: number): void {
    clearTimeout(this.timers.get(key))
    this.timers.delete(key)
    const ms = Math.ceil(delay / 1000)
    if (delay === NOT_REFUSED || ms > this.refreshEvery) return
    if (ms === 0) return this.ledger.wake(key)
    const wake = (): void => {
      this.timers.delete(key)
      this.ledger.wake(key)
    }
    this.timers.set(key, setTimeout(wake, ms))
  }

  private takeCalls(most = Infinity): Call[] {
    const calls: Call[] = []
    for (const call of this.calls) {
      if (calls.length === most) break
      calls.push(call)
      this.calls.delete(call)
    }
    return calls
  }
}
