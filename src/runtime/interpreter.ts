import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Draft } from '../core/draft'
import type { Job } from '../core/job'
import type { Command, Config, Input } from '../core/protocol'
import { isAnswered, wantsCalled } from '../core/queries'
import type { State } from '../core/state'
import { stepInPlace } from '../core/step'
import { Defect } from '../errors'
import { checked, left, type Result } from '../result'
import { callTask } from './call'
import { Clock } from './clock'
import { within, type Context } from './context'
import { Driver } from './driver'
import { Scope } from './scope'
import { hold, mustYield } from './time-slice'
import { discard } from './unhandled'

/** What the scheduler keeps for each job. It is also the async context in which the task is called. */
export interface Payload extends Context {
  /** Only a job that can be cancelled, or whose leftovers count, has a scope of its own. */
  scope: Scope | undefined
  /** Gives the task, once. */
  takeTask(): TaskEither<unknown, unknown>
}

/** The queue or the run whose jobs these are. */
export interface Owner<P> {
  /** For errors. */
  readonly name?: string | undefined
  /** The scope that all the jobs are in. */
  readonly scope?: Scope | undefined
  readonly awaitLeftovers: boolean | undefined
  /** Gets every command. It answers the callers; to start tasks and to keep time is left to the interpreter. */
  obey(command: Command<P, Result>, input: Input<P, Result>): void
  /** Called whenever no callback is pending and no waiting job can start. */
  proceed(): void
  /** What a job really cost, if its `cost` was an estimate. It may call user code. */
  finalCost?(job: Job<P>, result: Result): number | undefined
  /** Called when nothing of a job runs any more, just before its slot is freed. */
  onEnd?(job: Job<P>): void
}

/** Runs the pure scheduler: it calls each task that is to start, and tells the scheduler how it ended. */
export class Interpreter<P extends Payload> {
  readonly clock = new Clock((dueBy) => this.driver.send({ _tag: 'Tick', now: this.clock.now(), dueBy }))
  readonly driver: Driver<Input<P, Result>, Command<P, Result>>
  /** Each step changes it in place. */
  readonly state: State<P>

  constructor(
    initial: (config: Config) => State<P>,
    config: Config,
    private readonly owner: Owner<P>
  ) {
    const { grace = owner.awaitLeftovers ? Infinity : 0 } = config
    this.state = initial({ ...config, grace, confirmsCalls: true })
    this.driver = new Driver({
      step: (input) => stepInPlace(this.state as Draft<P, Result>, input),
      obey: (command, input) => this.obey(command, input),
      proceed: () => this.proceed()
    })
  }

  private obey(command: Command<P, Result>, input: Input<P, Result>): void {
    this.owner.obey(command, input)
    if (command._tag === 'Start') this.start(command.job, command.tracked)
    else if (command._tag === 'Wake') this.clock.wakeAt(command.at)
  }

  // The next start waits for the pending callbacks, since a task or a listener may want to pause or clear the queue.
  private proceed(): void {
    if (this.state.continuing) this.driver.send({ _tag: 'Advance', now: this.clock.now() })
    else this.owner.proceed()
  }

  private start(job: Job<P>, tracked: boolean): void {
    const { payload } = job
    if (tracked || this.owner.awaitLeftovers) payload.scope ??= new Scope(this.owner.scope)
    this.driver.defer(() => payload.runInAsyncScope(this.runTask, this, job))
  }

  private runTask(job: Job<P>): void {
    const scope = job.payload.scope ?? this.owner.scope
    let ending: Promise<Result>
    try {
      // A callback that ran since the start may have cancelled the job.
      ending = Promise.resolve(scope?.cancelled ? left(scope.cancelled) : within(scope, this.callTask, job))
    } catch (cause) {
      ending = Promise.reject(cause)
    }
    ending.then(
      (result) => this.onResult(job, checked(result)),
      (cause) => this.onResult(job, left(new Defect(cause, { queue: this.owner.name, label: job.terms.label })))
    )
  }

  private readonly callTask = (job: Job<P>): Promise<Result> => {
    const task = job.payload.takeTask()
    if (wantsCalled(this.state, job)) this.driver.send({ _tag: 'Called', now: this.clock.now(), job })
    return callTask(task)
  }

  private onResult(job: Job<P>, result: Result): void {
    job.payload.scope?.end()
    const cost = job.terms.finalCost && this.owner.finalCost?.(job, result)
    const now = this.clock.now()
    if (mustYield(now - this.clock.offset)) hold(() => this.finish(job, result, cost, this.clock.now()))
    else this.finish(job, result, cost, now)
  }

  private finish(job: Job<P>, result: Result, cost: number | undefined, now: number): void {
    const { scope } = job.payload
    if (result._tag === 'Left' && isAnswered(this.state, job)) discard(result, scope)
    if (!this.owner.awaitLeftovers || scope?.hasLeftovers !== true) return this.end(job, result, cost, now)
    scope.onEmpty = () => this.end(job, result, cost, this.clock.now())
    this.driver.send({ _tag: 'Linger', now: this.clock.now(), job, result })
  }

  private end(job: Job<P>, result: Result, cost: number | undefined, now: number): void {
    this.owner.onEnd?.(job)
    // A callback above may have sent an input of its own, and time must not go back.
    this.driver.send({ _tag: 'End', now: Math.max(now, this.state.now), job, result, cost })
  }
}
