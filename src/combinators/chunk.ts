import type { ReadonlyNonEmptyArray } from 'fp-ts/lib/ReadonlyNonEmptyArray.js'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { readArgument } from '../options/rule'
import { boundFrom, callback, costRule, Duration, number, signal } from '../options/settings'
import { orThrow } from '../result'
import { callUserCode } from '../runtime/cancellation'
import { now } from '../runtime/host'
import { currentContext } from '../runtime/context'
import { onAbort } from '../runtime/signals'
import { hold, mustYield } from '../runtime/time-slice'
import { Timer } from '../runtime/timer'
import { report } from '../runtime/unhandled'
import { openSource, type Reader } from './many/reader'
import type { Source } from './many/types'

/** The options of `chunk`. A chunk ends at whichever limit it reaches first. */
export interface ChunkOptions<I = unknown> {
  /** The most items in a chunk. */
  readonly maxSize?: number | undefined
  /** The longest that a chunk stays open, from its first item. */
  readonly maxWait?: Duration | undefined
  /** The most that a chunk's items weigh together. An item above it goes alone. */
  readonly maxWeight?: number | undefined
  /** An item's weight, such as its bytes. It goes with `maxWeight`. */
  readonly weight?: ((item: I) => number) | undefined
  /**
   * A soft stop: the source is closed, and the items already read come as a last chunk. Give the signal here, and not
   * to the `forEach` that follows, so that none of them is lost.
   */
  readonly stop?: AbortSignal | undefined
}

const ChunkOptions = /* @__PURE__ */ options<ChunkOptions>(
  'ChunkOptions',
  {
    maxSize: /* @__PURE__ */ boundFrom(1),
    maxWait: Duration,
    maxWeight: /* @__PURE__ */ number('a number above 0', (n) => n > 0),
    weight: /* @__PURE__ */ callback(),
    stop: signal
  },
  {
    conflict({ maxSize, maxWait, maxWeight, weight }) {
      if ((maxWeight === undefined) !== (weight === undefined))
        return 'maxWeight and weight: expected both, but got one'
      const hasLimit = (maxSize ?? maxWait ?? maxWeight) !== undefined
      return hasLimit ? undefined : 'chunk: expected maxSize, maxWait or maxWeight, but got none'
    }
  }
)

type Chunk<I> = ReadonlyNonEmptyArray<I>

const DONE = { done: true, value: undefined } as const

/** Not an async generator, which could act neither on a timer nor on `return` while it waits for an item. */
class Chunker<I> implements AsyncIterator<Chunk<I>> {
  private readonly waiting: Array<(next: IteratorResult<Chunk<I>> | Promise<never>) => void> = []
  private readonly complete: Array<Chunk<I>> = []
  private open: { readonly items: [I, ...I[]]; weight: number; readonly dueAt: number } | undefined = undefined
  private timer: Timer | undefined = undefined
  private unlisten: (() => void) | undefined = undefined
  private readonly context = currentContext()
  private status: 'ready' | 'reading' | 'ended' = 'ready'
  private failure: { readonly cause: unknown } | undefined = undefined

  constructor(
    private readonly reader: Reader<I>,
    private readonly limits: ChunkOptions<I>
  ) {}

  next(): Promise<IteratorResult<Chunk<I>>> {
    return new Promise((resolve) => {
      this.waiting.push(resolve)
      this.proceed()
    })
  }

  async return(): Promise<IteratorResult<Chunk<I>>> {
    const { status, failure } = this
    const closed = this.closeSource()
    this.failure = undefined
    this.complete.length = 0
    this.proceed()
    if (failure !== undefined) report('a source failed, and its reader had stopped', failure.cause)
    // A generator cannot be closed until it yields, which may be never.
    if (status === 'ready') await closed
    return DONE
  }

  private closeSource(): Promise<void> | undefined {
    const { status } = this
    if (status === 'ended') return undefined
    this.end(undefined)
    return this.reader.close(this.context, status === 'reading')
  }

  private proceed(): void {
    const { waiting, complete } = this
    const { stop } = this.limits
    if (stop?.aborted) void this.closeSource()
    while (waiting.length > 0 && (complete.length > 0 || this.status === 'ended')) waiting.shift()?.(this.take())
    if (waiting.length === 0) this.unlisten = void this.unlisten?.()
    else this.unlisten ??= stop && onAbort(stop, { cancel: () => callUserCode(() => this.proceed()) })
    const dueAt = waiting.length > 0 ? (this.open?.dueAt ?? Infinity) : Infinity
    if (dueAt === Infinity || dueAt !== this.timer?.at) this.timer = void this.timer?.cancel()
    if (dueAt < Infinity) this.timer ??= new Timer(dueAt, () => this.onDue())
    // A chunk that has begun goes on filling until it is due, or a slow reader would get tiny ones.
    const isWanted = waiting.length > 0 || (complete.length === 0 && now() < (this.open?.dueAt ?? -Infinity))
    if (isWanted && this.status === 'ready') void this.read()
  }

  private take(): IteratorResult<Chunk<I>> | Promise<never> {
    const { failure } = this
    const value = this.complete.shift()
    if (value !== undefined) return { done: false, value }
    this.failure = undefined
    return failure === undefined ? DONE : Promise.reject(failure.cause)
  }

  private onDue(): void {
    this.cut()
    this.proceed()
  }

  private async read(): Promise<void> {
    this.status = 'reading'
    try {
      const next = (await this.reader.next()) as IteratorResult<I>
      if (this.status !== 'reading') return
      if (next.done === true) this.end(undefined)
      else this.add(next.value)
    } catch (cause) {
      if (this.status === 'reading') this.end({ cause })
      else if (!this.reader.wasInterrupted) report('a source failed, and its reader had stopped', cause)
    }
    if (mustYield()) await new Promise<void>(hold)
    if (this.status === 'reading') this.status = 'ready'
    this.proceed()
  }

  private add(item: I): void {
    const { maxSize = Infinity, maxWait = Infinity, maxWeight = Infinity, weight: weigh } = this.limits
    let weight = 0
    try {
      if (weigh !== undefined) weight = orThrow(readArgument(costRule, "an item's weight", weigh(item)))
    } catch (cause) {
      void this.reader.close(this.context, false)
      throw cause
    }
    if ((this.open?.weight ?? 0) + weight > maxWeight) this.cut()
    if (this.open === undefined) this.open = { items: [item], weight: 0, dueAt: now() + millis(maxWait) }
    else this.open.items.push(item)
    this.open.weight += weight
    if (this.open.items.length >= maxSize || this.open.weight >= maxWeight) this.cut()
  }

  private cut(): void {
    if (this.open !== undefined) this.complete.push(this.open.items)
    this.open = undefined
  }

  private end(failure: Chunker<I>['failure']): void {
    this.reader.markAsUsed()
    this.cut()
    this.status = 'ended'
    this.failure = failure
  }
}

const failingWith = (error: unknown): AsyncIterator<never> => ({ next: () => Promise.reject(error) })

/**
 * Cuts a source into chunks, by count, weight and time. It keeps the order, and reads at most one chunk ahead.
 *
 * If the source throws, the items already read come first. A reader that leaves closes the source, and drops the chunk
 * that was being filled. Bad options give `InvalidOptions`: as the `Left` of a combinator, or thrown to a `for await`.
 *
 * @example
 * pipe(rows, chunk({ maxSize: 500, maxWait: '1s' }), forEach(insertMany, { concurrency: 4 }))
 */
export function chunk<Seen = unknown>(
  given: ChunkOptions<Seen>
): <I>(items: Source<I> & Source<Seen>) => AsyncIterable<ReadonlyNonEmptyArray<I>>
export function chunk(given: ChunkOptions): (items: Source<unknown>) => AsyncIterable<Chunk<unknown>> {
  const checked = read(ChunkOptions, given)
  return (items) => ({
    ...(checked._tag === 'Left' && { invalid: checked.left }),
    [Symbol.asyncIterator]() {
      if (checked._tag === 'Left') return failingWith(checked.left)
      const reader = openSource(items)
      if (reader._tag === 'Right') return new Chunker(reader.right, checked.right)
      return failingWith(reader.left._tag === 'Defect' ? reader.left.cause : reader.left)
    }
  })
}
