import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { defaultTerms, type Key } from '../../core/job'
import { hasVacancy } from '../../core/queries'
import type { Fault } from '../../errors'
import { checkedKey } from '../../options/settings'
import { defect, type Result } from '../../result'
import { copyOf, currentContext, enter, type Context } from '../../runtime/context'
import { breakOff, mustWait, pass } from '../../runtime/fairness'
import { listen, type Flight } from '../../runtime/flights'
import { hasOwnPromises } from '../../runtime/host'
import { Interpreter, type Ticket } from '../../runtime/interpreter'
import type { Scope } from '../../runtime/scope'
import { onceTold } from '../../runtime/sweep'
import type { Plan } from './plan'
import type { Reader } from './reader'

/** How many items of a lazy source may wait behind busy keys. */
const READ_AHEAD = 1024
/** So many items start together, however busy the process is. */
const BURST = 1024

export class Item<I> implements Ticket {
  scope: Scope | undefined = undefined

  constructor(
    private readonly plan: Pick<Plan<I, unknown, unknown, Result>, 'taskFor'>,
    readonly item: I,
    readonly index: number,
    /** As the source or the key's function left it. With neither, no user code ever runs in the run's own context. */
    readonly context: Context | undefined
  ) {}

  takeTask(): TaskEither<unknown, unknown> {
    return this.plan.taskFor(this.item, this.index)
  }
}

/** The half of a run that reads its source, and submits items for as long as they could start. */
export abstract class Feeder<I, E, A, Answer extends Result> extends Interpreter<Item<I>> {
  /** Resolves once the source has been closed, if the run had to close it. */
  closed: Promise<void> | undefined = undefined
  protected abstract override readonly scope: Scope
  protected abstract readonly context: Context
  protected abstract readonly reader: Reader<I>
  protected abstract readonly plan: Plan<I, E, A, Answer>
  protected source: 'ready' | 'yielding an item' | 'reading' | 'resting' | 'ended' = 'ready'
  protected read = 0
  protected answered = false
  private burst = 0

  abstract finish(answer: Answer | undefined): void
  protected abstract settle(outcome: Either<Fault, never>, item: I, index: number, running: number): void
  protected abstract sourceThrew(cause: unknown): void
  protected abstract endSource(): void

  /** Goes on, if there is room for another item now. */
  pump(): void {
    this.drain()
  }

  protected override proceed(): boolean {
    if (super.proceed()) return true
    if (this.answered) this.endScopeIfStill()
    const hasRoom = this.hasRoom()
    if (!hasRoom) this.burst = 0
    else if (++this.burst <= BURST) this.feed()
    else this.rest()
    return hasRoom
  }

  private hasRoom(): boolean {
    const { state, reader, read } = this
    if (this.source !== 'ready' || this.answered || !hasVacancy(state)) return false
    if (this.plan.wantsMore?.(read) === false) return false
    return reader.items === undefined ? state.waiting < READ_AHEAD : read < reader.items.length
  }

  /** A collection is fed to its end before any outcome is heard. A lazy source may have no end. */
  private rest(): void {
    const goOn = (): void => {
      this.source = 'ready'
      this.pump()
    }
    this.burst = 0
    if (this.reader.items === undefined) void Promise.resolve().then(() => pass(this.lane, goOn, BURST))
    else if (mustWait(this.lane, BURST)) breakOff(goOn, this.lane)
    else return
    this.source = 'resting'
  }

  private feed(): void {
    const { context, scope, reader, plan } = this
    if (reader.items === undefined || plan.keyOf !== undefined) return enter(context, scope, this.readNext.bind(this))
    const index = this.read++
    this.arrive(this.now(), defaultTerms, new Item(plan, reader.items[index], index, undefined))
  }

  // Each task has a context of its own, or what one enters with `enterWith` would pass to the next. To make one costs
  // a sixth of an item on Node 20, so the task that follows another takes the copy that the other's listener runs in.
  protected launch(flight: Flight<Item<I>>): void {
    const own = flight.job.payload.context
    if (own !== undefined) return own.runInAsyncScope(this.fly, this, flight)
    const { context } = this
    const hasCopy = this.inListener && hasOwnPromises()
    this.inListener = false
    const ending = hasCopy ? this.call(flight) : copyOf(context).runInAsyncScope(this.call, this, flight)
    context.runInAsyncScope(listen<Item<I>>, undefined, flight, ending)
  }

  private readNext(): void {
    const { reader } = this
    if (reader.items !== undefined) return this.submit(reader.items[this.read])
    this.source = 'yielding an item'
    try {
      const next = reader.next()
      if (!reader.isAsync) return this.receive(next as IteratorResult<I>)
      this.source = 'reading'
      Promise.resolve(next as Promise<IteratorResult<I>>).then(
        (result) => this.afterRead(() => this.receive(result)),
        (cause) => this.afterRead(() => this.sourceThrew(cause))
      )
    } catch (cause) {
      this.sourceThrew(cause)
    }
  }

  private afterRead(take: () => void): void {
    pass(this.lane, () => {
      try {
        enter(this.context, this.scope, take)
      } catch (cause) {
        this.sourceThrew(cause)
      }
      this.pump()
    })
  }

  private receive(next: IteratorResult<I>): void {
    this.source = 'ready'
    if (this.answered) return
    if (next.done === true) return this.endSource()
    this.finish(this.plan.vet?.(next.value, this.read))
    if (!this.answered) this.submit(next.value)
  }

  private submit(item: I): void {
    const index = this.read++
    let key: Key | undefined
    try {
      const { keyOf } = this.plan
      key = keyOf && checkedKey("an item's key", keyOf(item))
    } catch (cause) {
      return this.post(() => this.settle(defect(cause), item, index, this.state.running))
    }
    if (this.answered) return
    const terms = key === undefined ? defaultTerms : { ...defaultTerms, key }
    this.arrive(this.now(), terms, new Item(this.plan, item, index, currentContext()))
  }

  protected closeSource(): void {
    const closed = new Promise<void>((resolve) => {
      const close = (): void => resolve(this.reader.close(this.context, this.source === 'reading'))
      // A generator that is running, and has just caused this answer, cannot be closed until it yields.
      if (this.source === 'yielding an item') void Promise.resolve().then(close)
      else onceTold(close)
    })
    if (this.source !== 'reading') this.closed = closed
  }

  /** Whether the source's own code is running. */
  protected get isReading(): boolean {
    return this.source === 'reading' || this.source === 'yielding an item'
  }

  protected endScopeIfStill(): void {
    if (this.state.running === 0 && !this.isReading) this.scope.end()
  }
}
