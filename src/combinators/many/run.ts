import type { Either } from 'fp-ts/lib/Either.js'
import type { Job } from '../../core/job'
import type { Command } from '../../core/protocol'
import { Cancelled, Defect, stackless, type Fault } from '../../errors'
import { millis } from '../../options/duration'
import type { Limits } from '../../options/limits'
import { ratesInMillis } from '../../options/settings'
import { defect, left, none, some, type Result } from '../../result'
import { observe } from '../../runtime/call'
import { currentContext, enter, within, type Context } from '../../runtime/context'
import { Scope, type Report } from '../../runtime/scope'
import { discard, reportingOnce } from '../../runtime/unhandled'
import { Feeder, type Item } from './feeder'
import { Unseen, type Plan } from './plan'
import type { Reader } from './reader'

/** One run of a combinator: a scheduler of its own, in one scope, whose outcomes a plan collects until it has an answer. */
export class Run<I, E, A, Answer extends Result> extends Feeder<I, E, A, Answer> {
  readonly report: Report
  protected override readonly scope: Scope
  protected readonly context: Context
  private unseen: Unseen | undefined = undefined
  private succeeded = 0
  private failed = 0

  constructor(
    private readonly parent: Scope | undefined,
    protected readonly reader: Reader<I>,
    private readonly limits: Limits<E, A>,
    protected readonly plan: Plan<I, E, A, Answer>,
    private readonly resolve: (answer: Answer | Either<Fault, never>) => void
  ) {
    const { concurrency, rate, spacing, grace, awaitLeftovers = false } = limits
    super(
      { concurrency, rates: ratesInMillis(rate), spacing: millis(spacing), grace: millis(grace), confirmsCalls: true },
      awaitLeftovers
    )
    this.scope = new Scope(parent, (error) => this.finish(left(error)))
    this.report = this.scope.report ??= reportingOnce()
    this.context = within(this.scope, currentContext, undefined)
  }

  begin(): void {
    const { items = [] } = this.reader
    if (this.plan.vet !== undefined) {
      for (let index = 0; index < items.length && !this.answered; index++)
        this.finish(this.plan.vet(items[index], index))
    }
    this.conclude()
    this.pump()
  }

  protected obey(command: Command<Item<I>, Result>, { now }: { readonly now: number }): void {
    if (command._tag === 'Start') this.obeyStart(command.job, command.tracked, now)
    else if (command._tag === 'Settle') this.obeySettle(command.job, command.result, command.running)
    else if (command._tag === 'Wake' && !this.answered) this.wake(command.at)
  }

  protected obeyStart(job: Job<Item<I>>, tracked: boolean, now: number): void {
    this.start(job, tracked, now)
  }

  protected obeySettle({ payload: { item, index } }: Job<Item<I>>, result: Result, running: number): void {
    this.post(this.settle.bind(this, result as Either<E | Fault, A>, item, index, running))
  }

  protected sourceThrew(cause: unknown): void {
    this.source = 'ended'
    if (this.answered) return this.reader.wasCutOff ? undefined : discard(defect(cause), this.scope)
    if (this.plan.onBrokenSource === undefined) this.finish(defect(cause))
    else this.plan.onBrokenSource(new Defect(cause))
    this.endSource()
  }

  protected endSource(): void {
    this.source = 'ended'
    this.reader.exhaust()
    this.conclude()
  }

  protected settle(outcome: Either<E | Fault, A>, item: I, index: number, running: number): void {
    const { onResult, onProgress } = this.limits
    if (this.answered) return discard(outcome, this.scope)
    if (outcome._tag === 'Right') this.succeeded++
    else this.failed++
    if (onResult !== undefined || onProgress !== undefined) this.tell(outcome, index, running)
    if (onResult === undefined && outcome._tag === 'Left')
      (this.unseen ??= new Unseen(this.report)).note(outcome.left, this.plan.failures)
    if (!this.answered) this.finish(this.plan.collect(outcome, item, index))
    this.conclude()
  }

  // In the caller's scope: work that an observer starts must outlive this run's answer.
  private tell(outcome: Either<E | Fault, A>, index: number, running: number): void {
    const { succeeded, failed, reader, parent } = this
    const { onResult, onProgress } = this.limits
    const context = enter(this.context, parent, currentContext)
    const tell = (name: string, observer: () => unknown): void =>
      observe(context, parent, observer, (what, error) => this.report(what, error, name))
    const total = reader.items === undefined ? none : some(reader.items.length)
    if (onResult !== undefined) tell('onResult', () => onResult(outcome, index))
    if (onProgress !== undefined) tell('onProgress', () => onProgress({ succeeded, failed, running, total }))
  }

  private conclude(): void {
    if (this.answered) return
    const total = this.source === 'ended' ? this.read : (this.reader.items?.length ?? Infinity)
    const answer = this.plan.conclude(total - this.succeeded - this.failed)
    if (answer !== undefined) this.unseen = undefined
    this.finish(answer)
  }

  /** Gives the answer, if it is one and the first: closes the source, and cancels all that waits or runs. */
  finish(answer: Answer | Either<Fault, never> | undefined): void {
    if (answer !== undefined && !this.answered) this.give(answer)
  }

  private give(answer: Answer | Either<Fault, never>): void {
    this.answered = true
    this.wake(Infinity)
    if (this.source !== 'ended' && this.reader.items === undefined) this.closeSource()
    const { waiting, running } = this.state
    if (waiting > 0 || running > 0 || this.isReading) {
      const cause = this.scope.cancelled ?? stackless(() => new Cancelled('the result is no longer needed'))
      this.scope.cancel(cause, cause, () => this.resolve(answer))
      if (waiting > 0) this.send({ _tag: 'Clear', now: this.now(), cause })
    } else this.resolve(answer)
    this.unseen?.reportAllBut(answer)
    this.endScopeIfStill()
  }
}
