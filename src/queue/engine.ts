import type { Key, Terms } from '../core/job'
import type { Changes, Config, Input } from '../core/protocol'
import { isFull, isIdle } from '../core/queries'
import type { State } from '../core/state'
import { Cancelled } from '../errors'
import type { Result } from '../result'
import { observe } from '../runtime/call'
import { now } from '../runtime/clock'
import { within } from '../runtime/context'
import { Interpreter, needsClock, type Owner } from '../runtime/interpreter'
import { Scope } from '../runtime/scope'
import { onAbort } from '../runtime/signals'
import { eventFor, tagOf, type Happening, type QueueEvent } from './events'
import type { QueuedTask } from './queued-task'
import type { QueueStats } from './types'

type Untimed<T> = T extends unknown ? Omit<T, 'now'> : never
type Condition = (state: State<QueuedTask>) => boolean

/** An interpreter with what a long-lived queue adds: listeners, counts, waiters and a signal. */
export class Engine implements Owner<QueuedTask> {
  readonly scope = undefined
  private readonly interpreter: Interpreter<QueuedTask>
  private readonly listeners = new Set<{ readonly listener: (event: QueueEvent) => void; readonly after: number }>()
  private readonly watchers = new Set<() => void>()
  private readonly waiters = new Map<Condition, Array<() => void>>()
  private readonly counts = { succeeded: 0, failed: 0, timedOut: 0, cancelled: 0, refused: 0 }
  private events = 0
  private timedSince = 0
  private stopWatching: (() => void) | undefined = undefined

  constructor(
    config: Config,
    private signal: AbortSignal | undefined
  ) {
    this.interpreter = new Interpreter(config, this)
  }

  /** Whether every job needs a scope, for the queue's signal to cancel. */
  get abortable(): boolean {
    return this.signal !== undefined
  }

  get state(): State<QueuedTask> {
    if (this.signal?.aborted === true) this.abort(this.signal.reason)
    return this.interpreter.state
  }

  send(input: Untimed<Input<QueuedTask, Result>>): void {
    if (this.signal?.aborted === true) this.abort(this.signal.reason)
    this.interpreter.send({ ...input, now: this.interpreter.now() })
  }

  configure(changes: Changes): void {
    if (needsClock(changes)) this.startClock()
    this.send({ _tag: 'Configure', changes })
  }

  startClock(): void {
    if (this.interpreter.timed) return
    this.interpreter.timed = true
    this.timedSince = now()
  }

  /** A scope through which the job with this id is cancelled. */
  scopeFor(ticket: QueuedTask, id: number, parent: Scope | undefined): Scope {
    return new Scope(parent, (cause) => {
      if (!ticket.answered) this.send({ _tag: 'Cancel', id, cause })
    })
  }

  submit(_tag: 'Submit' | 'Offer', terms: Terms, ticket: QueuedTask): void {
    const { interpreter } = this
    if (this.signal !== undefined) this.watchSignal(this.signal)
    if (terms.timeout !== undefined || terms.queueTimeout !== undefined) this.startClock()
    const now = interpreter.now()
    if (interpreter.timed) ticket.noted().enqueuedAt = now
    interpreter.send({ _tag, now, terms, payload: ticket })
  }

  onCommand(command: Happening, at: number, answer: Result | undefined): void {
    if (answer !== undefined) this.count(command, answer)
    else if (command._tag === 'Start' && this.interpreter.timed) command.job.payload.noted().startedAt = at
    else if (command._tag === 'Admit') {
      const notes = command.job.payload.noted()
      notes.enqueuedAt = at
      notes.onAdmit?.()
    }
    // Outside any scope: a listener belongs to no job, and must not be cancelled with one.
    if (this.listeners.size > 0) within(undefined, this.tell, eventFor(command, at, answer, this.timedSince))
  }

  private count(command: Happening, answer: Result): void {
    const { counts } = this
    if (answer._tag === 'Right') return void counts.succeeded++
    const tag = tagOf(command)
    counts[tag === 'Refused' ? 'refused' : 'failed']++
    if (tag === 'Cancelled') counts.cancelled++
    if (tag === 'TimedOut' || tag === 'QueueTimedOut') counts.timedOut++
  }

  private readonly tell = (event: QueueEvent): void => {
    const number = ++this.events
    for (const { listener, after } of this.listeners) if (number > after) observe(listener, event)
  }

  subscribe(listener: (event: QueueEvent) => void): () => void {
    const entry = { listener, after: this.events }
    this.startClock()
    if (this.listeners.size === 0) this.configure({ observed: true })
    this.listeners.add(entry)
    if (this.signal !== undefined) this.watchSignal(this.signal)
    return () => {
      if (this.listeners.delete(entry) && this.listeners.size === 0) this.configure({ observed: false })
    }
  }

  watchStats(listener: (stats: QueueStats) => void): () => void {
    let last = Object.values(this.stats()).join()
    const watcher = (): void => {
      const stats = this.stats()
      if (last !== (last = Object.values(stats).join())) within(undefined, () => observe(listener, stats), undefined)
    }
    this.watchers.add(watcher)
    if (this.signal !== undefined) this.watchSignal(this.signal)
    return () => {
      this.watchers.delete(watcher)
      this.releaseSignal()
    }
  }

  /** Calls `action` as soon as the condition holds and no command is left to run. */
  when(condition: Condition, action: () => void): void {
    if (condition(this.state) && !this.interpreter.busy) action()
    else if (this.waiters.get(condition)?.push(action) === undefined) this.waiters.set(condition, [action])
  }

  onQuiet(): void {
    if (this.waiters.size > 0) this.releaseWaiters()
    if (this.watchers.size > 0) for (const watcher of this.watchers) watcher()
    if (this.stopWatching !== undefined) this.releaseSignal()
  }

  private releaseSignal(): void {
    if (this.listeners.size + this.watchers.size === 0 && isIdle(this.interpreter.state)) this.unwatchSignal()
  }

  private releaseWaiters(): void {
    for (const [condition, actions] of this.waiters) {
      if (!condition(this.interpreter.state)) continue
      this.waiters.delete(condition)
      for (const action of actions) action()
    }
  }

  // The signal may outlive the queue, so it is listened to only while someone could notice, and else looked at.
  private watchSignal(signal: AbortSignal): void {
    if (signal.aborted) this.abort(signal.reason)
    else this.stopWatching ??= onAbort(signal, () => this.abort(signal.reason))
  }

  private unwatchSignal(): void {
    this.stopWatching?.()
    this.stopWatching = undefined
  }

  private abort(reason: unknown): void {
    this.signal = undefined
    this.unwatchSignal()
    this.send({ _tag: 'Abort', cause: new Cancelled(reason) })
  }

  isFull(key?: Key): boolean {
    return isFull(this.state, this.interpreter.now(), key)
  }

  stats(): QueueStats {
    const { state } = this
    const { abandoned, concurrency, paused, closed } = state.controls
    const full = this.isFull()
    return {
      waiting: state.waiting,
      running: state.running,
      abandoned,
      ...this.counts,
      concurrency,
      paused,
      full,
      closed
    }
  }
}
