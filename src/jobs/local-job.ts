// One job of a dispatcher in process, from its order to its outcome.
import { Cancelled } from '../errors'
import { millis } from '../options/duration'
import { left } from '../result'
import { attempt } from '../runtime/call'
import { host, now } from '../runtime/host'
import { Scope, type Report } from '../runtime/scope'
import { show } from '../show'
import { awaitAnswer } from './awaiting'
import { settlesWithin } from './patience'
import type { Outcome } from './perform'
import type { Order, Phase, Progress } from './transport'

export class LocalJob {
  attempts = 0
  outcome: Outcome | undefined = undefined
  /** As `Date.now` gave it. A job that is cancelled has its outcome at once, but ends only with its handler. */
  endedAt: number | undefined = undefined
  /** Until when it is delayed. It is undefined while the job has its turn. */
  dueAt: number | undefined
  private scope: Scope | undefined = undefined
  private readonly waiters = new Set<(outcome: Outcome) => void>()
  private wasRead = false
  /** While a handler runs, when its time is up. */
  private busyUntil: number | undefined = undefined
  private onIdle: (() => void) | undefined = undefined

  constructor(
    readonly id: string,
    public order: Order,
    private readonly onEnd: (job: LocalJob) => void
  ) {
    this.dueAt = now() + millis(order.options.delay ?? 0)
  }

  get phase(): Phase {
    return this.dueAt === undefined ? 'Running' : now() < this.dueAt ? 'Delayed' : 'Waiting'
  }

  /** Runs it in a scope of its own, which `cancel` cancels. */
  async start(parent: Scope | undefined, task: () => Promise<Outcome>): Promise<Outcome> {
    const scope = (this.scope = new Scope(parent, undefined))
    const outcome = await attempt(scope, task)
    scope.end()
    return this.settle(outcome)
  }

  /** `work` is given the number of the try. */
  runTry(work: (attempt: number) => Promise<Outcome>): Promise<Outcome> {
    const { timeout } = this.order.options
    const attempt = ++this.attempts
    this.dueAt = undefined
    this.busyUntil = timeout === undefined ? Infinity : now() + millis(timeout)
    const running = work(attempt)
    const idle = (): void => {
      if (attempt !== this.attempts) return
      this.busyUntil = undefined
      this.onIdle?.()
    }
    running.then(idle, idle)
    return running
  }

  /** Reports a `Defect` that nobody asks for. One who has just been given the id gets a turn to do so. */
  async reportIfUnread(report: Report): Promise<void> {
    if (this.outcome?._tag !== 'Left' || this.outcome.left._tag !== 'Defect' || this.wasRead) return
    await new Promise<void>(host.turn)
    if (!this.wasRead) report(`the submitted job ${show(this.order.name)} failed`, this.outcome.left)
  }

  result(): Promise<Outcome> {
    return awaitAnswer((answer: (outcome: Outcome) => void) => {
      if (this.outcome !== undefined) return answer(this.read(this.outcome))
      this.waiters.add(answer)
      return () => this.waiters.delete(answer)
    })
  }

  progress(): Progress {
    const { outcome, endedAt, attempts } = this
    return { state: outcome === undefined || endedAt === undefined ? this.phase : this.read(outcome), attempts }
  }

  cancel(): boolean {
    if (this.outcome !== undefined) return false
    const error = new Cancelled('the job was cancelled')
    this.settle(left(error))
    this.scope?.cancel(error)
    return true
  }

  /** Gives the job's outcome, which is the first that it had. */
  readonly settle = (outcome: Outcome): Outcome => {
    if (this.outcome !== undefined) return this.outcome
    this.outcome = outcome
    // Only a job that failed can need its input again.
    if (outcome._tag === 'Right') this.order = { ...this.order, json: undefined }
    if (outcome._tag === 'Left' && outcome.left._tag === 'Cancelled') this.endWithHandler()
    else this.end()
    for (const answer of this.waiters) answer(this.read(outcome))
    this.waiters.clear()
    return outcome
  }

  /** Until then it cannot be retried, or it would run twice at once. */
  private endWithHandler(): void {
    const remaining = (this.busyUntil ?? -Infinity) - now()
    if (remaining <= 0) return this.end()
    void settlesWithin(remaining, new Promise<void>((resolve) => (this.onIdle = resolve))).then(() => this.end())
  }

  private end(): void {
    this.endedAt = Date.now()
    this.onEnd(this)
  }

  private read(outcome: Outcome): Outcome {
    this.wasRead = true
    return outcome
  }
}
