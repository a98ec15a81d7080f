import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { basicInitial } from '../../core/initial'
import { defaultTerms, type Key } from '../../core/job'
import type { Command } from '../../core/protocol'
import { hasVacancy } from '../../core/queries'
import { Cancelled, Defect, stackless, type Fault } from '../../errors'
import { millis } from '../../options/duration'
import type { Limits } from '../../options/limits'
import { checkedKey, ratesInMillis } from '../../options/settings'
import { defect, left, none, some, type Result } from '../../result'
import { observe } from '../../runtime/call'
import { Context, CONTEXT_OPTIONS, CONTEXT_TYPE, currentContext, enter, within } from '../../runtime/context'
import { Interpreter, type Owner, type Payload } from '../../runtime/interpreter'
import { Scope, type Report } from '../../runtime/scope'
import { discard, reportingOnce } from '../../runtime/unhandled'
import { Feeder, type Consumer } from './feeder'
import { Unseen, type Plan } from './plan'
import type { Reader } from './reader'

/** How many items of a lazy source may wait behind busy keys. */
const READ_AHEAD = 1024

/** Each item has an async context of its own, or what one task sets with `enterWith` would pass to the next. */
class Item<I> extends Context implements Payload {
  scope: Scope | undefined = undefined

  constructor(
    private readonly plan: Pick<Plan<I, unknown, unknown, Result>, 'taskFor'>,
    readonly item: I,
    readonly index: number
  ) {
    super(CONTEXT_TYPE, CONTEXT_OPTIONS)
  }

  takeTask(): TaskEither<unknown, unknown> {
    return this.plan.taskFor(this.item, this.index)
  }
}

/**
 * One run of a combinator, with a scheduler and a scope of its own. It submits items for as long as they could start,
 * and gives their outcomes to a plan until that has an answer.
 */
export class Run<I, E, A, Answer extends Result> implements Owner<Item<I>>, Consumer<I> {
  readonly scope: Scope
  readonly context: Context
  readonly report: Report
  readonly awaitLeftovers: boolean | undefined
  readonly feeder: Feeder<I>
  private readonly interpreter: Interpreter<Item<I>>
  private unseen: Unseen | undefined = undefined
  private answered = false
  /** False once it has its answer, or has been stopped. */
  private takesItems = true
  private submitted = 0
  private succeeded = 0
  private failed = 0

  constructor(
    private readonly parent: Scope | undefined,
    private readonly reader: Reader<I>,
    private readonly limits: Limits<E, A>,
    private readonly plan: Plan<I, E, A, Answer>,
    private readonly resolve: (answer: Answer | Either<Fault, never>) => void
  ) {
    const { concurrency, rate, spacing, grace, awaitLeftovers } = limits
    this.scope = new Scope(parent, (error) => this.finish(left(error)))
    this.context = within(this.scope, currentContext, undefined)
    this.report = this.scope.report ??= reportingOnce()
    this.awaitLeftovers = awaitLeftovers
    this.feeder = new Feeder(reader, this)
    const config = { concurrency, rates: ratesInMillis(rate), spacing: millis(spacing), grace: millis(grace) }
    this.interpreter = new Interpreter<Item<I>>(basicInitial, config, this)
  }

  begin(): void {
    const { vet } = this.plan
    if (vet !== undefined) this.reader.items?.some((item, index) => (this.finish(vet(item, index)), this.answered))
    this.conclude()
    this.resume()
  }

  resume(): void {
    this.interpreter.driver.flush()
  }

  proceed(): void {
    const { feeder, reader, plan } = this
    const { state } = this.interpreter
    if (this.answered) return this.endScopeIfDone()
    if (!this.takesItems || !feeder.canRead) return
    const hasRoom = hasVacancy(state) && (reader.items !== undefined || state.waiting < READ_AHEAD)
    if (hasRoom && plan.wantsMore?.(feeder.count) !== false) feeder.read()
    else feeder.endBurst()
  }

  onItem(item: I, index: number): void {
    const { driver, clock, state } = this.interpreter
    const { keyOf, vet } = this.plan
    if (this.takesItems && this.reader.items === undefined) this.finish(vet?.(item, index))
    let key: Key | undefined
    try {
      if (this.takesItems) key = keyOf && checkedKey("an item's key", keyOf(item))
    } catch (cause) {
      this.submitted++
      driver.defer(() => this.settle(defect(cause), item, index, state.running))
      return driver.flush()
    }
    if (!this.takesItems) return
    this.submitted++
    const terms = key === undefined ? defaultTerms : { ...defaultTerms, key }
    // Time matters to a new item only under a rate or a spacing, and to read the clock costs a fifth of an item.
    const now = state.limits === undefined ? state.now : clock.now()
    driver.send({ _tag: 'Submit', now, terms, payload: new Item(this.plan, item, index) })
  }

  onSourceError(cause: unknown): void {
    if (!this.takesItems) discard(defect(cause), this.scope)
    else if (this.plan.onBrokenSource === undefined) this.finish(defect(cause))
    else this.plan.onBrokenSource(new Defect(cause))
    this.conclude()
  }

  obey(command: Command<Item<I>, Result>): void {
    if (command._tag !== 'Settle') return
    const { job, result, running } = command
    this.interpreter.driver.defer(() =>
      this.settle(result as Either<E | Fault, A>, job.payload.item, job.payload.index, running)
    )
  }

  private settle(outcome: Either<E | Fault, A>, item: I, index: number, running: number): void {
    const { onResult, onProgress } = this.limits
    if (this.answered) return discard(outcome, this.scope)
    if (outcome._tag === 'Right') this.succeeded++
    else this.failed++
    if (onResult ?? onProgress) this.callObservers(outcome, index, running)
    if (onResult === undefined && outcome._tag === 'Left')
      (this.unseen ??= new Unseen(this.report)).note(outcome.left, this.plan.failures)
    if (!this.answered) this.finish(this.plan.collect(outcome, item, index))
    this.conclude()
  }

  // In the caller's scope: work that an observer starts must outlive this run's answer.
  private callObservers(outcome: Either<E | Fault, A>, index: number, running: number): void {
    const { succeeded, failed, reader, parent } = this
    const { onResult, onProgress } = this.limits
    const context = enter(this.context, parent, currentContext)
    const call = (name: string, observer: () => unknown): void =>
      observe(context, parent, observer, (what, error) => this.report(what, error, name))
    const total = reader.items === undefined ? none : some(reader.items.length)
    if (onResult !== undefined) call('onResult', () => onResult(outcome, index))
    if (onProgress !== undefined) call('onProgress', () => onProgress({ succeeded, failed, running, total }))
  }

  conclude(): void {
    if (this.answered) return
    const total = this.takesItems ? this.feeder.total : this.submitted
    const answer = this.plan.conclude(total - this.succeeded - this.failed)
    if (answer !== undefined) this.unseen = undefined
    this.finish(answer)
  }

  /** Starts no more items, and concludes once those that run have ended. */
  stop(): void {
    const { driver, clock, state } = this.interpreter
    this.closeSource()
    this.submitted -= state.waiting
    driver.defer(() => this.conclude())
    driver.send({ _tag: 'Clear', now: clock.now(), cause: undefined })
  }

  private closeSource(): void {
    if (!this.takesItems) return
    this.takesItems = false
    this.feeder.close()
  }

  /** Gives the answer, if it is one and the first: closes the source, and cancels all that waits or runs. */
  finish(answer: Answer | Either<Fault, never> | undefined): void {
    if (answer === undefined || this.answered) return
    const { driver, clock, state } = this.interpreter
    this.answered = true
    clock.stop()
    this.closeSource()
    this.resolve(answer)
    const { waiting, running } = state
    if (waiting > 0 || running > 0 || this.feeder.isReading) {
      const cause = this.scope.cancelled ?? stackless(() => new Cancelled('the result is no longer needed'))
      this.scope.cancel(cause)
      if (waiting > 0) driver.send({ _tag: 'Clear', now: clock.now(), cause })
    }
    this.unseen?.reportAllBut(answer)
    this.endScopeIfDone()
  }

  private endScopeIfDone(): void {
    if (this.interpreter.state.running === 0 && !this.feeder.isReading) this.scope.end()
  }
}
