import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { initial } from '../core/initial'
import type { Job, Terms } from '../core/job'
import type { Command, Input } from '../core/protocol'
import { isIdle } from '../core/queries'
import { onlyWaits } from '../core/shortcut'
import type { State } from '../core/state'
import { Cancelled, stackless, tagOfOurs, type QueueError } from '../errors'
import { changesFor, termsFor, type QueueOptions } from '../options/queue'
import { left, type Result } from '../result'
import { afterMarking, cancelTogether } from '../runtime/cancellation'
import { currentScope } from '../runtime/context'
import { Interpreter, type Owner } from '../runtime/interpreter'
import { Scope } from '../runtime/scope'
import { eventFor, tagOf, type EventCommand, type QueueEvent } from './events'
import { finalCostOf, withGroupLimits } from './job-callbacks'
import { Observers, type Condition } from './observers'
import { QueuedTask, reportIfUnread, type JobHooks } from './queued-task'
import { errorFor } from './reasons'
import { SignalWatch } from './signal-watch'
import { Counts, RunningJobs, statsOf } from './stats'
import type { QueueStats, RunningJob } from './types'

type QueueInput = Input<QueuedTask, Result>
type Untimed<T> = T extends unknown ? Omit<T, 'now'> : never

const refusals = /* @__PURE__ */ new WeakMap<Promise<unknown>, QueueError>()

/** Given what a task from `queue.run` has just returned, the error if the queue would not accept the job. */
export const refusalOf = (running: Promise<unknown>): QueueError | undefined => refusals.get(running)

/** The inside of a queue: it submits jobs to an interpreter, answers their callers, and tells its observers. */
export class Engine implements Owner<QueuedTask> {
  readonly name: string | undefined
  readonly awaitLeftovers: boolean | undefined
  readonly finalCost = finalCostOf
  private readonly interpreter: Interpreter<QueuedTask>
  private readonly signal: SignalWatch | undefined
  private readonly observers = new Observers()
  private readonly counts = new Counts()
  private readonly runningJobs = new RunningJobs()
  /** Stands in for the arrival of a job that did not read the clock. */
  private observedSince = 0

  /** With a `scope`, the forked jobs run in that. */
  constructor(
    readonly options: QueueOptions,
    readonly scope?: Scope
  ) {
    const { name, paused, discipline, awaitLeftovers, signal } = options
    this.name = name
    this.awaitLeftovers = awaitLeftovers
    this.interpreter = new Interpreter<QueuedTask>(initial, { ...changesFor(options), paused, discipline }, this)
    this.signal = signal && new SignalWatch(signal, (cause) => this.send({ _tag: 'Abort', cause }))
  }

  /** Runs a task as a job, in the caller's scope. */
  run(terms: Terms, task: TaskEither<unknown, unknown>, hooks?: JobHooks): Promise<Result> {
    const parent = currentScope()
    if (parent?.cancelled !== undefined) return Promise.resolve(left(parent.cancelled))
    let caller: ((result: Result) => void) | undefined
    const outcome = new Promise<Result>((resolve) => (caller = resolve))
    const queued = new QueuedTask(task, caller, hooks)
    if (parent !== undefined) queued.scope = new Scope(parent, (cause) => this.cancel(queued, cause))
    this.submit('Submit', terms, queued)
    if (queued.refusal !== undefined) refusals.set(outcome, queued.refusal)
    return outcome
  }

  /** When this returns the job has been accepted or refused, unless it is an offer that waits. */
  submit(_tag: 'Submit' | 'Offer', given: Terms, queued: QueuedTask): void {
    const { driver, clock, state } = this.interpreter
    const { signal, closeWithin, limitsOf } = this.options
    // A job with a key can be cancelled by a later one that replaces it.
    const canBeCancelled = (queued.scope ?? signal ?? closeWithin ?? given.key) !== undefined
    let terms = canBeCancelled && !given.tracked ? termsFor(given, true) : given
    if (limitsOf !== undefined) {
      const limited = withGroupLimits(terms, limitsOf)
      if (limited._tag === 'Left') return this.turnAway(queued, limited.left)
      terms = limited.right
    }
    if (terms.finalCost !== undefined) queued.keepOutcome()
    this.watchSignal(true)
    // To read the clock costs a fifth of a job.
    if (!onlyWaits(state, terms)) queued.enqueuedAt = clock.now()
    queued.id = state.nextId
    driver.send({ _tag, now: queued.enqueuedAt ?? state.now, terms, payload: queued })
  }

  /** Refuses a job that never reached the scheduler. */
  private turnAway(queued: QueuedTask, error: QueueError): void {
    queued.refusal = error
    queued.scope?.end()
    queued.answer(left(error))
    reportIfUnread(queued)
  }

  obey(command: Command<QueuedTask, Result>, input: QueueInput): void {
    switch (command._tag) {
      case 'Admit':
        command.job.payload.enqueuedAt = input.now
        command.job.payload.hooks?.onAdmit?.()
        return this.emit(command, input.now)
      case 'Start':
        command.job.payload.startedAt = input.now
        this.runningJobs.add(command.job)
        return this.emit(command, input.now)
      case 'Settle':
        return this.answer(command, input.now, command.result)
      case 'Fail':
      case 'Refuse':
        return this.fail(command, input)
      case 'Notice':
        return this.emit(command, input.now)
    }
  }

  onEnd(job: Job<QueuedTask>): void {
    this.runningJobs.delete(job)
    job.payload.hooks?.onEnd?.()
  }

  private answer(command: Extract<EventCommand, { job: unknown }>, now: number, outcome: Result): void {
    const queued = command.job.payload
    queued.answer(outcome)
    this.emit(command, now, outcome)
    this.counts.add(tagOf(command))
    if (outcome._tag === 'Left' && !this.observers.hearsOfFailures()) reportIfUnread(queued)
  }

  /** Answers a job with an error of ours, and asks its task to stop if it runs. */
  private fail(command: Extract<EventCommand, { reason: unknown }>, input: QueueInput): void {
    const { id, terms, payload: queued } = command.job
    const fromScope = input._tag === 'Cancel' && input.id === id && tagOfOurs(input.cause) === 'Cancelled'
    const origin = { queue: this.name, label: terms.label }
    const error = fromScope ? (input.cause as Cancelled) : errorFor(command, origin, this.counts)
    if (command._tag === 'Refuse') queued.refusal = error
    this.answer(command, input.now, left(error))
    if (queued.startedAt === undefined) return queued.scope?.end()
    const cancelled = error._tag === 'Cancelled' ? error : stackless(() => new Cancelled(error))
    // After the step's other commands, so that the task still gets the outcomes that came with its own.
    afterMarking(() => queued.scope?.cancel(cancelled, error))
  }

  private emit(command: EventCommand, now: number, outcome?: Result): void {
    if (!this.observers.hasListeners) return
    const { driver, clock } = this.interpreter
    const event = eventFor(command, now, clock.offset, this.observedSince, outcome)
    driver.defer(() => this.observers.emit(event, command._tag === 'Notice' ? undefined : command.job.payload))
  }

  proceed(): void {
    this.observers.review(this.interpreter.state)
    this.watchSignal()
  }

  /** `cause` is a `Cancelled` to pass on, or the reason for a new one. A task that has ended keeps its result. */
  cancel(queued: QueuedTask, cause: unknown): void {
    if (queued.answered || (queued.scope?.ended && !queued.scope.cancelled)) return
    // Together, so that listeners hear of it before the task's abort handlers run.
    cancelTogether(() => this.interpreter.driver.send({ _tag: 'Cancel', now: this.now(), id: queued.id, cause }))
  }

  /** For all that steers the queue: pause, clear, configure and the like. */
  send(input: Untimed<QueueInput>, now: number = this.now()): void {
    this.interpreter.driver.send({ ...input, now: Math.max(now, this.state().now) })
  }

  /** It changes in place, so read it at once. */
  state(): State<QueuedTask> {
    this.signal?.check()
    return this.interpreter.state
  }

  now(): number {
    return this.interpreter.clock.now()
  }

  stats(): QueueStats {
    return statsOf(this.state(), this.counts, this.now())
  }

  running(): RunningJob[] {
    return this.runningJobs.list(this.state(), this.now())
  }

  subscribe(listener: (event: QueueEvent) => void, only?: QueueEvent['_tag']): () => void {
    const setObserved = (observed: boolean): void => {
      if (observed !== this.state().controls.observed) this.send({ _tag: 'Configure', changes: { observed } })
    }
    if (!this.observers.hasListeners) this.observedSince = this.now()
    setObserved(true)
    const unsubscribe = this.observers.listen(listener, only)
    this.watchSignal()
    return () => {
      unsubscribe()
      setObserved(this.observers.hasListeners)
    }
  }

  watchStats(listener: (stats: QueueStats) => void): () => void {
    const unsubscribe = this.observers.watch(() => this.stats(), listener)
    this.watchSignal()
    return () => {
      unsubscribe()
      this.watchSignal()
    }
  }

  /** Calls `action`, which must call no user code, as soon as the condition holds and no callback is pending. */
  when(condition: Condition, action: () => void): void {
    this.signal?.check()
    this.observers.wait(condition, action)
    this.interpreter.driver.flush()
  }

  private watchSignal(forNewJob: boolean = false): void {
    const state = this.state()
    this.signal?.listenIf(forNewJob || !isIdle(state) || (!this.observers.isEmpty && !state.controls.closed))
  }
}
