import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { defaultTerms, type Key } from '../../core/job'
import { hasVacancy } from '../../core/queries'
import { Cancelled, Defect, type Fault } from '../../errors'
import { millis } from '../../options/duration'
import type { Limits } from '../../options/limits'
import { termsFor } from '../../options/queue'
import { keyRule, ratesInMillis } from '../../options/settings'
import { defect, left, none, some, type Result } from '../../result'
import { callTask, observe } from '../../runtime/call'
import { Context, within } from '../../runtime/context'
import { mustYield, nextTurn } from '../../runtime/fairness'
import { Interpreter, type Owner, type Ticket } from '../../runtime/interpreter'
import { Scope } from '../../runtime/scope'
import { mismatch } from '../../show'
import type { Reader } from './reader'

/** What one combinator makes of a source. A function here ends the run by returning its answer. */
export interface Plan<I, E, A, Answer extends Result> {
  taskFor(item: I, index: number): TaskEither<E, A>
  /** Takes an item's outcome. */
  collect(outcome: Either<E | Fault, A>, item: I, index: number): Answer | undefined
  /** Told how many items have no outcome yet, or `Infinity` if that is not known. It must answer at 0. */
  conclude(remaining: number): Answer | undefined
  /** Looks at an item before it is scheduled: all at once, for a collection. */
  vet?(item: I, index: number): Answer | undefined
  readonly keyOf?: ((item: I) => Key) | undefined
  /** Whether another item may be read, given how many have been. Call `pump` when that may have changed. */
  wantsMore?(read: number): boolean
  /** Takes the error of a source that threw. The items already read then run to their end. */
  onBrokenSource?(error: Defect): void
}

/** How many items of a lazy source may wait behind busy keys. */
const READ_AHEAD = 1024

function checkedKey(key: unknown): Key {
  if (keyRule.accepts(key)) return key
  throw new TypeError(mismatch("an item's key", keyRule.expected, key))
}

class Item<I, E, A> implements Ticket {
  scope = undefined
  started = false

  constructor(
    private readonly run: Pick<Run<I, E, A, Result>, 'plan' | 'settle'>,
    private readonly item: I,
    private readonly index: number
  ) {}

  // A run feeds itself in its caller's context, so that is where an item already is.
  runInAsyncScope<This, X>(f: (this: This, argument: X) => void, self: This, argument: X): void {
    f.call(self, argument)
  }

  // In a copy of that context, or what one task enters with `enterWith` would pass to the next.
  call(): Promise<Result> {
    return new Context('fp-ts-scheduler').runInAsyncScope(this.callHere, this, undefined)
  }

  private callHere(): Promise<Result> {
    return callTask(this.run.plan.taskFor(this.item, this.index))
  }

  answer(outcome: Either<E | Fault, A>): void {
    this.run.settle(outcome, this.item, this.index, this.started)
  }
}

/** One run of a combinator: it feeds a source to a scheduler of its own, in one scope, until there is an answer. */
export class Run<I, E, A, Answer extends Result> implements Owner<Item<I, E, A>> {
  readonly scope: Scope
  /** Resolves once the source has been closed, if the run had to close it. */
  closed: Promise<void> | undefined = undefined
  private readonly interpreter: Interpreter<Item<I, E, A>>
  private read = 0
  private running = 0
  private succeeded = 0
  private failed = 0
  private source: 'ready' | 'pumping' | 'reading' | 'yielding' | 'ended' = 'ready'
  private answered = false

  constructor(
    private readonly parent: Scope | undefined,
    private readonly reader: Reader<I>,
    private readonly limits: Limits<E, A>,
    readonly plan: Plan<I, E, A, Answer>,
    private readonly resolve: (answer: Answer | Either<Fault, never>) => void
  ) {
    const { concurrency, rate, spacing } = limits
    this.interpreter = new Interpreter({ concurrency, rates: ratesInMillis(rate), spacing: millis(spacing) }, this)
    this.scope = new Scope(parent, (error) => this.finish(left(error)))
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

  onCommand({ _tag }: { readonly _tag: string }): void {
    if (_tag === 'Start') this.running++
  }

  onQuiet(): void {
    if (this.answered) this.endScopeIfStill()
    else this.pump()
  }

  /** Reads and submits items for as long as they could start. */
  pump(): void {
    if (this.source === 'ready') within(this.scope, Run.feed, this)
  }

  private static feed<I, E, A, Answer extends Result>(this: void, run: Run<I, E, A, Answer>): void {
    run.source = 'pumping'
    // The first item never waits for a turn, so that every run makes progress.
    for (let isFirst = true; run.source === 'pumping' && run.hasRoom(); isFirst = false) {
      if (isFirst || !mustYield()) run.readNext()
      else run.resumeAfter('yielding', nextTurn(), () => undefined)
    }
    if (run.source === 'pumping') run.source = 'ready'
  }

  private hasRoom(): boolean {
    const { state } = this.interpreter
    if (this.answered || !hasVacancy(state) || this.plan.wantsMore?.(this.read) === false) return false
    return state.waiting < READ_AHEAD || this.reader.items !== undefined
  }

  private readNext(): void {
    try {
      const next = this.reader.next()
      if (this.reader.isAsync) this.resumeAfter('reading', Promise.resolve(next), (result) => this.receive(result))
      else this.receive(next as IteratorResult<I>)
    } catch (cause) {
      this.breakOff(cause)
    }
  }

  private resumeAfter<T>(waitingOn: 'reading' | 'yielding', promise: Promise<T>, take: (value: T) => void): void {
    this.source = waitingOn
    void promise
      .then((value) => {
        this.source = 'pumping'
        if (!this.answered) take(value)
      })
      .catch((cause) => this.breakOff(cause))
      .then(() => {
        if (this.source === 'pumping') this.source = 'ready'
        this.onQuiet()
      })
  }

  private receive(next: IteratorResult<I>): void {
    if (next.done === true) return this.endSource()
    const item = next.value
    const index = this.read++
    if (this.reader.items === undefined) this.finish(this.plan.vet?.(item, index))
    if (this.answered) return
    let key: Key | undefined
    try {
      const { keyOf } = this.plan
      key = keyOf && checkedKey(keyOf(item))
    } catch (cause) {
      return this.settle(defect(cause), item, index, false)
    }
    const terms = key === undefined ? defaultTerms : termsFor({ key }, false)
    this.interpreter.send({ _tag: 'Submit', now: this.interpreter.now(), terms, payload: new Item(this, item, index) })
  }

  private breakOff(cause: unknown): void {
    this.source = 'ended'
    if (this.plan.onBrokenSource === undefined) this.finish(defect(cause))
    else this.plan.onBrokenSource(new Defect(cause))
    this.endSource()
  }

  private endSource(): void {
    this.source = 'ended'
    this.reader.exhaust()
    this.conclude()
  }

  settle(outcome: Either<E | Fault, A>, item: I, index: number, hadStarted: boolean): void {
    if (hadStarted) this.running--
    if (this.answered) return
    if (outcome._tag === 'Right') this.succeeded++
    else this.failed++
    if (this.limits.onResult !== undefined || this.limits.onProgress !== undefined) this.report(outcome, index)
    if (!this.answered) this.finish(this.plan.collect(outcome, item, index))
    this.conclude()
  }

  // In the caller's scope: work that an observer starts must outlive this run's answer.
  private report(outcome: Either<E | Fault, A>, index: number): void {
    const { succeeded, failed, running, limits, reader } = this
    const total = reader.items === undefined ? none : some(reader.items.length)
    const tell = (): void => {
      if (limits.onResult !== undefined) observe(limits.onResult, outcome, index)
      if (limits.onProgress !== undefined) observe(limits.onProgress, { succeeded, failed, running, total })
    }
    within(this.parent, tell, undefined)
  }

  private conclude(): void {
    if (this.answered) return
    const total = this.source === 'ended' ? this.read : (this.reader.items?.length ?? Infinity)
    this.finish(this.plan.conclude(total - this.succeeded - this.failed))
  }

  /** Gives the answer, if it is one and the first: closes the source, and cancels all that waits or runs. */
  finish(answer: Answer | Either<Fault, never> | undefined): void {
    if (answer === undefined || this.answered) return
    this.answered = true
    if (this.source !== 'ended' && this.reader.items === undefined) this.closeSource()
    this.resolve(answer)
    const { state } = this.interpreter
    if (state.waiting > 0 || state.running > 0 || this.source === 'reading') {
      const cause = this.scope.cancelled ?? new Cancelled('the result is no longer needed')
      this.scope.cancel(cause)
      this.interpreter.send({ _tag: 'Clear', now: this.interpreter.now(), cause })
    }
    this.endScopeIfStill()
  }

  private closeSource(): void {
    const close = (): Promise<void> => this.reader.close(this.source === 'reading')
    // A generator that is running, and has just caused this answer, cannot be closed until it yields.
    const closed = this.source === 'pumping' ? Promise.resolve().then(close) : close()
    if (this.source !== 'reading') this.closed = closed
  }

  private endScopeIfStill(): void {
    if (this.interpreter.state.running === 0 && this.source !== 'reading') this.scope.end()
  }
}
