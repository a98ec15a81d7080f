// The line of requests to Redis: a bound on those in flight, and a deadline for each. Left alone, ioredis would take
// any number and wait for ever.
import { AsyncResource } from 'node:async_hooks'
import type { Either } from 'fp-ts/lib/Either.js'
import { Timeout, Unavailable } from '../index'
import { left } from '../result'
import { tookNoEffect } from './replies'
import { redacted } from './secrets'

/** In small jobs. */
export const MOST_IN_FLIGHT = 1000
const LONGEST_TICK_MS = 100

export interface Request<E, A> {
  readonly send: () => Promise<Either<E, A>>
  /** The job that it is about. */
  readonly id?: string | undefined
  /** How many small jobs it is worth. Default: 1. */
  readonly weight?: number
  /** Whether it is one command, so that a refusal of it leaves nothing done. */
  readonly atomic?: boolean
}

interface Entry {
  readonly request: Request<unknown, unknown>
  answer: ((reply: Either<unknown, unknown>) => void) | undefined
  /** When it arrived, and then when it was sent. */
  since: number
  /** Its caller's, for BullMQ's telemetry. */
  context: AsyncResource | undefined
  next: Entry | undefined
}

export class Requests {
  /** Why there is no connection, if that is known. */
  lastError: Error | undefined = undefined
  private first: Entry | undefined = undefined
  private last: Entry | undefined = undefined
  // Not a Set: V8 keeps a Set's old tables, and with them every ended request, until a full collection.
  private readonly inFlight: Entry[] = []
  private weight = 0
  private isUp = false
  private closedBy: Error | undefined = undefined
  private connections = 0
  // The time for which the event loop has been turning. While it is blocked, Redis cannot be heard, and is not late.
  private clock = 0
  private lastReply = 0
  private ticking: NodeJS.Timeout | undefined = undefined
  private readonly tickMs: number

  constructor(private readonly timeout: number) {
    this.tickMs = Math.min(Math.ceil(timeout / 10), LONGEST_TICK_MS)
  }

  /** Gives a function that withdraws the request. One that is withdrawn or answered before it is sent never is. */
  add<E, A>(request: Request<E, A>, answer: (reply: Either<E | Unavailable, A>) => void): () => void {
    const entry = { request, answer, since: this.clock, context: undefined, next: undefined } as Entry
    if (this.closedBy !== undefined) {
      this.fail(entry, this.closedBy, false)
      return () => undefined
    }
    this.ticking ??= this.startClock()
    if (this.first === undefined && this.hasRoom()) this.send(entry)
    else {
      entry.context = new AsyncResource('RedisRequest')
      this.last = this.last === undefined ? (this.first = entry) : (this.last.next = entry)
    }
    return () => (entry.answer = undefined)
  }

  up(): void {
    this.isUp = true
    this.lastError = undefined
    this.advance()
  }

  /** Nothing more is sent, so that what ioredis sends again keeps its place. */
  down(): void {
    this.isUp = false
    this.connections++
  }

  /** Answers the requests that are still in line. */
  failUnsent(cause: Error): void {
    while (this.first !== undefined) this.fail(this.take(), this.lastError ?? cause, false)
  }

  close(cause: Error): void {
    this.closedBy = cause
    this.down()
    this.failUnsent(cause)
    for (const entry of this.inFlight) this.fail(entry, cause, true)
    this.stopClock()
  }

  private hasRoom(): boolean {
    return this.isUp && this.weight < MOST_IN_FLIGHT
  }

  private take(): Entry {
    const entry = this.first as Entry
    this.first = entry.next
    entry.next = undefined
    if (this.first === undefined) this.last = undefined
    return entry
  }

  private advance(): void {
    while (this.first !== undefined && this.hasRoom()) {
      const entry = this.take()
      if (entry.answer !== undefined) entry.context?.runInAsyncScope(this.send, this, entry)
    }
  }

  /** It keeps its place in flight past its deadline, as ioredis still holds it. */
  private send(entry: Entry): void {
    const { send, weight = 1, atomic } = entry.request
    const { connections } = this
    const ended = (): void => {
      this.inFlight.splice(this.inFlight.indexOf(entry), 1)
      this.weight -= weight
      this.lastReply = this.clock
      this.advance()
    }
    entry.since = this.clock
    this.inFlight.push(entry)
    this.weight += weight
    send().then(
      (reply) => {
        this.answer(entry, reply)
        ended()
      },
      (cause) => {
        // Over a new connection, it may be the second sending that was refused.
        this.fail(entry, redacted(cause), !(atomic && tookNoEffect(cause) && connections === this.connections))
        ended()
      }
    )
  }

  private answer(entry: Entry, reply: Either<unknown, unknown>): void {
    const { answer } = entry
    entry.answer = undefined
    answer?.(reply)
  }

  private fail(entry: Entry, cause: unknown, uncertain: boolean): void {
    if (entry.answer !== undefined) this.answer(entry, left(new Unavailable(cause, uncertain, entry.request.id)))
  }

  private startClock(): NodeJS.Timeout {
    let before = performance.now()
    return setInterval(() => {
      const now = performance.now()
      this.clock += Math.min(now - before, 2 * this.tickMs)
      before = now
      this.expire()
    }, this.tickMs)
  }

  private stopClock(): void {
    clearInterval(this.ticking)
    this.ticking = undefined
  }

  /** A request in line waits for as long as the line moves. */
  private expire(): void {
    const due = this.clock - this.timeout - this.tickMs
    let cause: Error | undefined = this.lastError
    let awaited = false
    for (const entry of this.inFlight) {
      if (entry.since > due) awaited = true
      else this.fail(entry, (cause ??= new Timeout(this.timeout)), true)
    }
    while (this.first !== undefined && Math.max(this.first.since, this.lastReply) <= due)
      this.fail(this.take(), (cause ??= new Timeout(this.timeout)), false)
    if (!awaited && this.first === undefined) this.stopClock()
  }
}
