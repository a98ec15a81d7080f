// Tells when jobs end. A published message makes it read sooner, but can be lost, so only what is stored is believed.
import type { Either } from 'fp-ts/lib/Either.js'
import type { DispatchError } from '../../index'
import { CHECK_EVERY_MS } from '../../connection'
import { left, right } from '../../result'
import type { RedisQueue } from './queue'
import { readOutcomes, type StoredOutcome } from './records'

export type Listener = (outcome: Either<DispatchError, StoredOutcome>) => void

const KEYS_PER_READ = 500
const SHORTEST_POLL_MS = 1000
// With very many callers, polls come less often, so that they never crowd out other work.
const POLL_MS_PER_JOB = 0.2
const LONGEST_POLL_MS = 30_000

export class Watcher {
  private readonly listeners = new Map<string, Set<Listener>>()
  private readonly due = new Set<string>()
  private reading = false
  private failingSince: number | undefined = undefined

  /** If Redis cannot be read for `outageMs` milliseconds, every listener is given the error. */
  constructor(
    private readonly queue: RedisQueue,
    channels: ReadonlyArray<string>,
    private readonly outageMs: number
  ) {
    const { link } = queue
    const subscriber = link.connections.subscriber()
    subscriber.on('message', (_, keys: string) => this.readSoon(keys.split(' ')))
    subscriber.on('ready', () => {
      subscriber.subscribe(...channels).then(() => this.readSoon(this.listeners.keys()), link.report)
    })
    // A connection that only listens would never be found silent, and a subscription that was refused may now be allowed.
    link.every(CHECK_EVERY_MS, async () => subscriber.status === 'ready' && subscriber.subscribe(...channels))
    void this.keepPolling()
  }

  /** Calls `listener` once, unless the function returned is called first. */
  watch(key: string, listener: Listener): () => void {
    const others = this.listeners.get(key) ?? new Set()
    this.listeners.set(key, others.add(listener))
    return () => {
      if (others.delete(listener) && others.size === 0) this.forget(key)
    }
  }

  /** Reads these jobs soon, with all others that are due by then. */
  readSoon(keys: Iterable<string>): void {
    for (const key of keys) if (this.listeners.has(key)) this.due.add(key)
    if (this.reading || this.due.size === 0) return
    this.reading = true
    setImmediate(() => void this.readDue())
  }

  failAll(error: DispatchError): void {
    for (const key of [...this.listeners.keys()]) this.tell(key, left(error))
  }

  private async keepPolling(): Promise<void> {
    const { link } = this.queue
    for (let waited = 0; !link.closed; waited += SHORTEST_POLL_MS) {
      if (waited >= Math.min(this.listeners.size * POLL_MS_PER_JOB, LONGEST_POLL_MS)) {
        waited = 0
        this.readSoon(this.listeners.keys())
      }
      await link.pause(SHORTEST_POLL_MS)
    }
  }

  private async readDue(): Promise<void> {
    while (this.due.size > 0) {
      const keys = [...this.due]
      this.due.clear()
      for (let from = 0, count = 1; from < keys.length && count > 0; from += count)
        count = await this.readInTime(keys.slice(from, from + KEYS_PER_READ))
    }
    this.reading = false
  }

  /** How many of the keys it read: 0 if Redis did not answer in time. */
  private async readInTime(keys: ReadonlyArray<string>): Promise<number> {
    const askedAt = performance.now()
    // It serves every listener, whichever one's scope it happens to have begun in.
    const count = await new Promise<Either<DispatchError, number>>((answer) =>
      this.queue.link.requests.add({ send: () => this.read(keys).then(right) }, answer)
    )
    if (count._tag === 'Right') return count.right
    if (this.listeners.size > 0) this.failingSince ??= askedAt
    if (performance.now() - (this.failingSince ?? askedAt) >= this.outageMs) this.failAll(count.left)
    return 0
  }

  /** A reply is used even if it is late, or an outcome too large for the deadline would never arrive. */
  private async read(keys: ReadonlyArray<string>): Promise<number> {
    const outcomes = await readOutcomes(this.queue, keys)
    this.failingSince = undefined
    outcomes.forEach((outcome, index) => outcome[0] === 'pending' || this.tell(keys[index], right(outcome)))
    return outcomes.length
  }

  private tell(key: string, outcome: Parameters<Listener>[0]): void {
    const listeners = this.listeners.get(key)
    if (listeners === undefined) return
    this.forget(key)
    const told = [...listeners]
    listeners.clear()
    for (const listener of told) listener(outcome)
  }

  private forget(key: string): void {
    this.listeners.delete(key)
    this.due.delete(key)
    if (this.listeners.size === 0) this.failingSince = undefined
  }
}
