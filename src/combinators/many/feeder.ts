import { enter, type Context } from '../../runtime/context'
import { callUserCode } from '../../runtime/cancellation'
import type { Scope } from '../../runtime/scope'
import { runOrHold } from '../../runtime/time-slice'
import type { Reader } from './reader'

/** A lazy source may have no end. So after this many items in a row, the tasks that have ended get a chance. */
const MAX_BURST = 1024

/** The run that a feeder reads for. */
export interface Consumer<I> {
  readonly context: Context
  readonly scope: Scope
  /** Called in the run's context, as the source's own code has left it. */
  onItem(item: I, index: number): void
  /** Called when the source has ended, to see whether the run has too. */
  conclude(): void
  onSourceError(cause: unknown): void
  /** Asks for the next item, if there is room for it. */
  resume(): void
}

/** Reads a run's source, one item each time that it is asked. */
export class Feeder<I> {
  /** How many items have been read. */
  count = 0
  /** Resolves once the source has been closed, if it had to be. */
  closed: Promise<void> | undefined = undefined
  private status: 'ready' | 'in next' | 'awaiting next' | 'yielding' | 'ended' = 'ready'
  private burst = 0

  constructor(
    private readonly reader: Reader<I>,
    private readonly consumer: Consumer<I>
  ) {}

  /** `Infinity` until it is known. */
  get total(): number {
    return this.reader.items?.length ?? (this.status === 'ended' ? this.count : Infinity)
  }

  get canRead(): boolean {
    return this.status === 'ready' && this.count < this.total
  }

  /** Whether the source's own code is running. */
  get isReading(): boolean {
    return this.status === 'in next' || this.status === 'awaiting next'
  }

  read(): void {
    const { context, scope } = this.consumer
    if (this.reader.items !== undefined || ++this.burst <= MAX_BURST) return enter(context, scope, this.readNext)
    this.burst = 0
    this.status = 'yielding'
    void Promise.resolve().then(() => runOrHold(this.resume, MAX_BURST))
  }

  endBurst(): void {
    this.burst = 0
  }

  /** Closes a lazy source that has not ended. */
  close(): void {
    if (this.status === 'ended' || this.reader.items !== undefined) return
    const closed = new Promise<void>((resolve) => {
      const close = (): void => resolve(this.reader.close(this.consumer.context, this.status === 'awaiting next'))
      // A generator that is running, and has just ended the run, cannot be closed until it yields.
      if (this.status === 'in next') void Promise.resolve().then(close)
      else callUserCode(close)
    })
    if (this.status !== 'awaiting next') this.closed = closed
  }

  private readonly readNext = (): void => {
    const { reader, consumer } = this
    if (reader.items !== undefined) return consumer.onItem(reader.items[this.count], this.count++)
    this.status = 'in next'
    this.guarded(() => {
      const next = reader.next()
      if (!reader.isAsync) return this.receive(next as IteratorResult<I>)
      this.status = 'awaiting next'
      const later = (action: () => void): void =>
        runOrHold(() => enter(consumer.context, consumer.scope, () => this.guarded(action)))
      Promise.resolve(next as Promise<IteratorResult<I>>).then(
        (result) => later(() => this.receive(result)),
        (cause) => later(() => this.fail(cause))
      )
    })
  }

  private guarded(action: () => void): void {
    try {
      action()
    } catch (cause) {
      this.fail(cause)
    }
    this.consumer.resume()
  }

  private receive(next: IteratorResult<I>): void {
    this.status = 'ready'
    if (next.done !== true) return this.consumer.onItem(next.value, this.count++)
    this.end()
    this.consumer.conclude()
  }

  private fail(cause: unknown): void {
    this.end()
    // A read that we interrupted ourselves fails for no other reason.
    if (!this.reader.wasInterrupted) this.consumer.onSourceError(cause)
  }

  private end(): void {
    this.status = 'ended'
    this.reader.markAsUsed()
  }

  private readonly resume = (): void => {
    this.status = 'ready'
    this.consumer.resume()
  }
}
