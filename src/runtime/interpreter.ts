import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Draft } from '../core/draft'
import { initial } from '../core/initial'
import type { Job, Terms } from '../core/job'
import type { Changes, Command, Config, Input } from '../core/protocol'
import { enter, entersPlainly, leave, leavesPlainly } from '../core/shortcut'
import type { State } from '../core/state'
import { generalStep } from '../core/step'
import { Defect, type Origin } from '../errors'
import { checked, left, type Result } from '../result'
import { callTask, freshStack } from './call'
import { within, withinCheaply } from './context'
import { Driver, isOverflow, MOST_IN_A_TICK } from './driver'
import { hold, mustWait } from './fairness'
import { Flights, listen, type Ending, type Flight } from './flights'
import { Scope } from './scope'
import { isCrowd } from './sweep'

/** A job's payload. */
export interface Ticket {
  /** Only a job that can be cancelled, or whose leftovers count, has a scope of its own. */
  scope: Scope | undefined
  /** Gives the task, once. */
  takeTask(): TaskEither<unknown, unknown>
}

export const isPaced = ({ rates, spacing, perGroup }: Changes): boolean =>
  (rates ?? spacing ?? perGroup?.rates) !== undefined

export const needsClock = (changes: Changes): boolean =>
  isPaced(changes) || (changes.timeout ?? changes.queueTimeout) !== undefined

/** Drives `step`: it calls the tasks that start, and tells how they end. A queue and a run each do the rest. */
export abstract class Interpreter<T extends Ticket> extends Driver<State<T>, Input<T, Result>, Command<T, Result>> {
  /** The scope of the jobs that have none of their own. */
  protected scope: Scope | undefined = undefined
  /** Whether time matters yet. Until it does the clock is not read, which would be a good part of a step's cost. */
  protected timed: boolean
  /** Whether the scheduler must hear of each call. */
  protected paced: boolean
  /** Whether chores are being done straight from a callback of `listen`, and so in a copy of the context it had. */
  protected inListener = false
  protected readonly flights = new Flights<T>()
  /** A flight that is launched ahead of the mailbox, which saves a twentieth of a plain job. */
  private first: Flight<T> | undefined = undefined

  constructor(
    config: Config & { readonly confirmsCalls: true },
    private readonly awaitsLeftovers: boolean
  ) {
    super(generalStep, initial(awaitsLeftovers ? { ...config, grace: config.grace ?? Infinity } : config))
    this.timed = awaitsLeftovers || needsClock(config)
    this.paced = isPaced(config)
  }

  /** Obeys a `Start`. `afterEnd` says that it comes of a task's end. */
  protected abstract obeyStart(job: Job<T>, tracked: boolean, now: number, afterEnd: boolean): void

  /** Has the task called, in its owner's context. */
  protected abstract launch(flight: Flight<T>): void

  /** Obeys a `Settle`. */
  protected abstract obeySettle(job: Job<T>, result: Result, running: number): void

  /** Told of a task's result before the scheduler is. */
  protected onResult?(job: Job<T>, result: Result): void

  /** Told that nothing of a job runs any more, before its slot is freed. */
  protected onGone?(job: Job<T>): void

  protected originOf?(job: Job<T>): Origin

  now(): number {
    return this.timed ? this.time() : 0
  }

  /** Sends `Submit`. Nobody else keeps our state, so the shortcut works on it in place, which saves a quarter of a job. */
  protected arrive(now: number, terms: Terms, payload: T): void {
    const state = this.state as Draft<T>
    if (!entersPlainly(state, terms)) return this.send({ _tag: 'Submit', now, terms, payload })
    let job = enter(state, now, terms, payload)
    try {
      if (job !== undefined) this.obeyStart(job, false, now, false)
      job = undefined
      this.drain()
    } catch (cause) {
      void freshStack.then(isOverflow.bind(undefined, cause)).then(this.proceedWith.bind(this, job, now, false))
    }
  }

  private proceedWith(starting: Job<T> | undefined, now: number, afterEnd: boolean): void {
    if (starting !== undefined) this.obeyStart(starting, false, now, afterEnd)
    this.drain()
  }

  /** Sends `End`, likewise. It comes on a fresh stack. */
  private depart(now: number, job: Job<T>, result: Result): void {
    const state = this.state as Draft<T>
    if (!leavesPlainly(state)) return this.send({ _tag: 'End', now, job, result })
    const others = state.running - 1
    const heir = leave(state, now)
    this.obeySettle(job, result, others)
    this.proceedWith(heir, now, true)
  }

  protected override tick(dueBy: number): void {
    const { state } = this
    const time = this.time()
    // A step drops all the jobs that have waited too long by its `now`, so a crowd catches up a millisecond at a time.
    const now = isCrowd(state.waiting) ? Math.max(state.now, Math.min(state.wakeAt + 1, time)) : time
    this.send({ _tag: 'Tick', now, dueBy, most: MOST_IN_A_TICK })
  }

  // The next start waits for an empty mailbox: any chore may run user code that wants to prevent that start.
  protected override proceed(): boolean {
    if (!this.state.continuing) return false
    this.send({ _tag: 'Advance', now: this.now() })
    return true
  }

  protected start(job: Job<T>, tracked: boolean, at: number, mayBeTracked: boolean = false): void {
    const flight = this.flights.spare() ?? this.newFlight(job)
    flight.job = job
    flight.startedAt = at
    flight.isLate = !this.isPrompt || this.first !== undefined
    flight.tracked = tracked || this.awaitsLeftovers
    if (flight.tracked) flight.scope = job.payload.scope ??= new Scope(this.scope)
    else flight.scope = mayBeTracked ? new Scope(this.scope) : undefined
    if (flight.isLate) this.post(flight.launch)
    else this.first = flight
    this.flights.add(flight)
  }

  protected override doFirst(): void {
    const { first } = this
    if (first === undefined) return
    this.launch(first)
    this.first = undefined
  }

  private newFlight(job: Job<T>): Flight<T> {
    const flight: Flight<T> = {
      job,
      tracked: false,
      scope: undefined,
      startedAt: 0,
      isLate: false,
      place: 0,
      launch: () => this.launch(flight),
      onValue: (result) => this.hear(flight, checked(result), true),
      onThrow: (cause) => this.hear(flight, left(new Defect(cause, this.originOf?.(flight.job))), false)
    }
    return flight
  }

  /** Calls a task and listens for its end, both in the current context. */
  protected fly(flight: Flight<T>): void {
    listen(flight, this.call(flight))
  }

  protected call(flight: Flight<T>): Ending {
    const own = flight.scope
    const scope = own ?? this.scope
    try {
      // Whatever ran between the step and this chore may have cancelled the job.
      if (scope?.cancelled !== undefined) return Promise.resolve(left(scope.cancelled))
      return Promise.resolve(
        (own === undefined || flight.tracked ? within : withinCheaply)(scope, this.callInScope, flight)
      )
    } catch (cause) {
      return void freshStack.then(flight.onThrow.bind(undefined, cause))
    }
  }

  private readonly callInScope = ({ job, tracked, startedAt, isLate }: Flight<T>): Promise<Result> => {
    const task = job.payload.takeTask()
    if (this.paced || (tracked && isLate && this.timed)) {
      const now = this.time()
      if (this.paced || now - startedAt >= 1) this.send({ _tag: 'Called', now, job })
    }
    return callTask(task)
  }

  private hear(flight: Flight<T>, result: Result, fromListener: boolean): void {
    flight.scope?.end()
    if (mustWait(this.lane)) return hold(this.lane, this.land.bind(this, flight, result))
    this.inListener = fromListener
    this.land(flight, result)
    this.inListener = false
  }

  private land(flight: Flight<T>, result: Result): void {
    const { job, scope } = flight
    this.onResult?.(job, result)
    if (!this.awaitsLeftovers || scope?.hasLeftovers !== true) return this.release(flight, result)
    scope.onEmpty = this.release.bind(this, flight, result)
    this.send({ _tag: 'Linger', now: this.now(), job, result })
  }

  private release(flight: Flight<T>, result: Result): void {
    const { job } = flight
    this.flights.remove(flight)
    this.onGone?.(job)
    this.depart(this.now(), job, result)
  }
}
