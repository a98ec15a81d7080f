import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import * as Tree from '../core/collections/tree'
import type { Job, Terms } from '../core/job'
import type { Changes, Command, Input } from '../core/protocol'
import { isIdle } from '../core/queries'
import type { State } from '../core/state'
import { Cancelled, stackless, tagOfOurs, type Origin, type QueueError } from '../errors'
import { changesFor, termsFor, type QueueOptions } from '../options/queue'
import { left, type Result } from '../result'
import { currentScope } from '../runtime/context'
import { lastLook } from '../runtime/fairness'
import type { Flight } from '../runtime/flights'
import { host } from '../runtime/host'
import { Interpreter, isPaced, needsClock } from '../runtime/interpreter'
import { Scope } from '../runtime/scope'
import { finishCrowds, inParts, isCrowd, PART, sweep } from '../runtime/sweep'
import { discard, isDefect, report } from '../runtime/unhandled'
import { Audience, type Condition } from './audience'
import { eventFor, tagOf, type Happening, type QueueEvent } from './events'
import { QueuedTask } from './queued-task'
import { errorFor } from './reasons'
import { SignalWatch } from './signal-watch'
import { Counts, runningIn, statsOf } from './stats'
import type { QueueStats, RunningJob } from './types'

type Untimed<T> = T extends unknown ? Omit<T, 'now'> : never
type Order = Input<QueuedTask, Result>
type Failure = Extract<Happening, { reason: unknown }>

const refusals = /* @__PURE__ */ new WeakMap<Promise<unknown>, QueueError>()

/** Given what a task from `queue.run` has just returned, the error if the queue would not accept the job. */
export const refusalOf = (running: Promise<unknown>): QueueError | undefined => refusals.get(running)

/** The interpreter of a long-lived queue: it answers callers, counts, and tells its audience. */
export class Engine extends Interpreter<QueuedTask> {
  readonly name: string | undefined
  private readonly signal: SignalWatch | undefined
  private readonly audience = new Audience()
  private readonly counts = new Counts()
  private readonly toStop: Array<() => void> = []
  /** Set while a crowd of waiting jobs is being cancelled. */
  private clearing: { readonly cause: unknown } | undefined = undefined
  private timedSince = 0
  private hasChanged = false
  /** Jobs with a key can be cancelled from the first `replace` on. */
  private tracksKeys = false

  constructor(options: QueueOptions) {
    const { paused, discipline, awaitLeftovers = false } = options
    super({ ...changesFor(options), paused, discipline, confirmsCalls: true }, awaitLeftovers)
    this.name = options.name
    this.signal = options.signal && new SignalWatch(options.signal, (cause) => this.dismiss('Abort', cause))
  }

  /** Runs a task as a job, in the caller's scope. */
  run(terms: Terms, task: TaskEither<unknown, unknown>, onGone?: () => void): Promise<Result> {
    const parent = currentScope()
    if (parent?.cancelled !== undefined) return Promise.resolve(left(parent.cancelled))
    let caller: ((result: Result) => void) | undefined
    const outcome = new Promise<Result>((resolve) => (caller = resolve))
    const ticket = new QueuedTask(task, caller)
    if (parent !== undefined) this.tie(ticket, parent)
    if (onGone !== undefined) ticket.noted().onGone = onGone
    this.submit('Submit', terms, ticket)
    if (ticket.answered && ticket.notes?.refusal !== undefined) refusals.set(outcome, ticket.notes.refusal)
    return outcome
  }

  // Apart from `run`, which would otherwise allocate this closure's variables for every job.
  private tie(ticket: QueuedTask, parent: Scope): void {
    ticket.scope = new Scope(parent, (cause) => this.cancel(ticket, cause))
  }

  /** When this returns the job has been accepted or refused, unless it is an offer that waits. */
  submit(_tag: 'Submit' | 'Offer', given: Terms, ticket: QueuedTask): void {
    // Jobs that are as good as cancelled must not cost this one its place.
    if (this.clearing !== undefined || this.state.waiting >= this.state.controls.capacity) this.current()
    if (given.replace === true && !this.tracksKeys) this.trackKeys()
    if (this.signal !== undefined) this.watchSignal(true)
    if ((given.timeout ?? given.queueTimeout ?? given.delay) !== undefined) this.startClock()
    const mustTrack =
      ticket.scope !== undefined || this.signal !== undefined || (this.tracksKeys && given.key !== undefined)
    const terms = mustTrack && !given.tracked ? termsFor(given, true) : given
    const now = this.now()
    if (this.timed) ticket.noted().enqueuedAt = now
    if (terms.tracked) ticket.noted().id = this.state.nextId
    this.hasChanged = true
    if (_tag === 'Submit') this.arrive(now, terms, ticket)
    else this.send({ _tag, now, terms, payload: ticket })
  }

  protected obey(command: Command<QueuedTask, Result>, input: Order): void {
    switch (command._tag) {
      case 'Start':
        this.announce(command, input.now)
        return this.obeyStart(command.job, command.tracked, input.now, input._tag === 'End')
      case 'Settle':
        this.obeySettle(command.job, command.result)
        return this.announce(command, input.now, command.result)
      case 'Fail':
      case 'Refuse':
        return this.fail(command, input)
      case 'Admit': {
        const notes = command.job.payload.noted()
        notes.enqueuedAt = input.now
        notes.onAdmit?.()
        return this.announce(command, input.now)
      }
      case 'Notice':
        return this.announce(command, input.now)
      case 'Wake':
        return this.wake(command.at)
    }
  }

  protected obeyStart(job: Job<QueuedTask>, tracked: boolean, now: number, afterEnd: boolean): void {
    const ticket = job.payload
    ticket.started = true
    if (this.timed) ticket.noted().startedAt = now
    // Only `running` needs this time, so a plain job is spared a reading of the clock.
    const seen = afterEnd && this.offset === 0 ? lastLook() : undefined
    // A job with a key gets a scope, since one that comes later may replace it.
    this.start(job, tracked, this.timed ? now : (seen ?? this.time()), job.terms.key !== undefined)
  }

  protected launch(flight: Flight<QueuedTask>): void {
    flight.job.payload.runInAsyncScope(this.fly, this, flight)
  }

  protected obeySettle({ payload }: Job<QueuedTask>, result: Result): void {
    this.hasChanged = true
    payload.answer(result)
    if (result._tag === 'Right') this.counts.succeeded++
    else this.noteFailure('Failed', payload, result.left)
  }

  private noteFailure(tag: QueueEvent['_tag'], { notes }: QueuedTask, error: unknown): void {
    this.counts.addFailure(tag)
    // As with a rejected promise, a reader has until the end of the turn.
    if (notes?.unread === true && isDefect(error) && !this.audience.hearsOfFailures())
      host.turn(() => notes.unread && report('a forked job failed, and nobody has read its result', error))
  }

  private fail(command: Failure, input: Order): void {
    const ticket = command.job.payload
    const fromScope = input._tag === 'Cancel' && input.id === command.job.id && tagOfOurs(input.cause) === 'Cancelled'
    const error = fromScope ? (input.cause as Cancelled) : errorFor(command, this.originOf(command.job), this.lane)
    if (command._tag === 'Refuse') ticket.noted().refusal = error
    const answer = left(error)
    ticket.answer(answer)
    this.announce(command, input.now, answer)
    this.noteFailure(tagOf(command), ticket, error)
    if (!ticket.started) return ticket.scope?.end()
    const cancelled = error._tag === 'Cancelled' ? error : stackless(() => new Cancelled(error))
    this.toStop.push(() => ticket.scope?.cancel(cancelled, error))
  }

  protected override afterStep(input: Order): void {
    this.hasChanged = true
    if (input._tag === 'Clear' || input._tag === 'Abort') this.clearRest(input)
    if (this.toStop.length > 0) this.stopTasks()
  }

  // As one event, so that the slot which one task frees in an inner queue does not go to the next.
  private stopTasks(): void {
    sweep(() => this.toStop.splice(0).forEach((stop) => stop()))
  }

  private announce(command: Happening, at: number, answer?: Result): void {
    const { audience } = this
    if (audience.listeners === 0) return
    const event = eventFor(command, at, this.offset, answer, this.timedSince)
    this.post(audience.tell.bind(audience, event, command._tag === 'Notice' ? undefined : command.job.payload))
  }

  protected override onResult({ payload }: Job<QueuedTask>, result: Result): void {
    if (payload.answered) discard(result, payload.scope)
  }

  protected override onGone({ payload }: Job<QueuedTask>): void {
    payload.notes?.onGone?.()
    // Its slot must not go to a job that is as good as cancelled.
    if (this.clearing !== undefined) this.clearMore()
  }

  protected override originOf({ terms }: Job<QueuedTask>): Origin {
    return { queue: this.name, label: terms.label }
  }

  protected override proceed(): boolean {
    if (super.proceed()) return true
    const mustReview = this.hasChanged && this.audience.lookers > 0
    this.hasChanged = false
    if (mustReview) this.audience.review(this.state)
    if (this.signal !== undefined) this.watchSignal()
    return this.hasChanged
  }

  /** The state, once all that has been cancelled has left it. */
  current(): State<QueuedTask> {
    finishCrowds()
    this.clearMore()
    this.signal?.look()
    return this.state
  }

  steer(input: Untimed<Order>, now?: number): void {
    this.current()
    if (input._tag === 'Hold' || input._tag === 'HoldGroup') this.startClock()
    this.send({ ...input, now: now ?? this.now() })
  }

  dismiss(_tag: 'Clear' | 'Abort', cause: unknown): void {
    const { waiting, controls } = this.current()
    // Offers would take the places that the first part frees, and go with the second.
    this.steer({ _tag, cause, most: isCrowd(waiting) && Tree.isEmpty(controls.allOffers) ? PART : undefined })
  }

  private clearRest({ cause, most }: { readonly cause: unknown; readonly most?: number }): void {
    if (most === undefined || this.state.waiting === 0) return
    this.clearing = { cause }
    inParts(() => (this.clearMore(PART), false))
  }

  private clearMore(most?: number, now?: number): void {
    const { clearing } = this
    this.clearing = undefined
    if (clearing !== undefined) this.send({ _tag: 'Clear', now: now ?? this.now(), cause: clearing.cause, most })
  }

  override send(input: Order): void {
    if (this.clearing !== undefined) this.clearMore(undefined, input.now)
    super.send(input)
  }

  /** `cause` is a `Cancelled` to pass on, or the reason for a new one. A task that has ended keeps its result. */
  cancel(ticket: QueuedTask, cause: unknown): void {
    if (ticket.answered || (ticket.scope?.ended === true && ticket.scope.cancelled === undefined)) return
    const input = { _tag: 'Cancel', now: this.now(), id: ticket.noted().id, cause } as const
    if (ticket.started) sweep(() => this.send(input))
    else this.send(input)
  }

  configure(changes: Changes): void {
    if (needsClock(changes)) this.startClock()
    this.paced ||= isPaced(changes)
    this.steer({ _tag: 'Configure', changes })
  }

  private trackKeys(): void {
    this.tracksKeys = true
    const keyed = this.flights.list().filter(({ job }) => job.terms.key !== undefined)
    for (const { job, scope } of keyed) job.payload.scope = scope
    this.steer({ _tag: 'Track', started: keyed.map(({ job }) => job) })
  }

  private startClock(): void {
    if (!this.timed) this.timedSince = this.time()
    this.timed = true
  }

  subscribe(listener: (event: QueueEvent) => void, only?: QueueEvent['_tag']): () => void {
    const { audience } = this
    this.startClock()
    if (audience.listeners === 0) this.configure({ observed: true })
    const leave = audience.listen(listener, only)
    this.watchSignal()
    return () => {
      leave()
      if (audience.listeners === 0 && this.state.controls.observed) this.configure({ observed: false })
    }
  }

  watchStats(listener: (stats: QueueStats) => void): () => void {
    const leave = this.audience.watch(() => this.stats(), listener)
    this.watchSignal()
    return () => {
      leave()
      this.watchSignal()
    }
  }

  /** Calls `action`, which must call no user code, as soon as the condition holds and no chore is left. */
  when(condition: Condition, action: () => void): void {
    if (condition(this.current()) && !this.busy) return action()
    this.audience.wait(condition, action)
    this.hasChanged = true
  }

  private watchSignal(forNewJob: boolean = false): void {
    const { signal, audience } = this
    signal?.look()
    const isWatched = audience.listeners + audience.lookers > 0 && !this.state.controls.closed
    signal?.listenIf(forNewJob || isWatched || !isIdle(this.state))
  }

  stats(): QueueStats {
    return statsOf(this.current(), this.counts, this.now())
  }

  running(): RunningJob[] {
    return runningIn(this.current(), this.flights.list(), this.time())
  }
}
