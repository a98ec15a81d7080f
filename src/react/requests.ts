import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import {
  cancellable,
  Cancelled,
  uncancellable,
  withSignal,
  type Key,
  type MissingResult,
  type QueueError
} from '../index'
import { readArgument } from '../options/rule'
import { keyRule } from '../options/settings'
import { left } from '../result'
import { report } from '../runtime/unhandled'
import type { Props } from './props'
import { Reloads } from './reloads'
import { Sender, type Outgoing } from './sender'
import { statusOf, Store } from './store'
import { WHOLE } from './table'

/** The outcome of a request. */
export type RequestResult<E, A> = Either<E | MissingResult | QueueError, A>

/** A request that has no outcome yet, shared by all who asked for its id. */
interface Pending<Q, E, A> extends Outgoing<Q> {
  /** Whether the resolver has it. */
  sent: boolean
  /** False once a newer request has its id, which can happen after a `clear`. */
  isLatest: boolean
  readonly controller: AbortController
  readonly callers: Set<(result: RequestResult<E, A>) => void>
}

const DEFAULT_MAX_RESULTS = 1000

/** All that a provider holds. It owns no timer or subscription while idle, so React may make one and drop it. */
export class Requests<Q, E, A> {
  readonly store: Store<RequestResult<E, A>> = new Store({
    pendingStatus: (id) => this.pendingStatus(id),
    dropped: (id) => this.dropped(id),
    unwatched: (id) => this.reloads.cancel(id)
  })
  readonly reloads = new Reloads<Q>(
    (id) => this.store.isWatched(id),
    (request, signal) => uncancellable(withSignal(signal)(this.ask(request, true)))()
  )
  private readonly pending = new Map<Key, Pending<Q, E, A>>()
  /** Requests that were running at a `clear`. They can be cancelled, but take no new caller and are not stored. */
  private readonly cleared = new Map<Key, Set<Pending<Q, E, A>>>()
  private readonly sender: Sender<Q, E, A>
  private hasReportedDrop = false

  constructor(private props: Props<Q, E, A>) {
    this.sender = new Sender(props)
  }

  update(props: Props<Q, E, A>): void {
    this.props = props
    this.sender.update(props)
    this.store.limitTo(props.maxResults ?? DEFAULT_MAX_RESULTS)
  }

  /** With `reuse`, a stored success answers at once. */
  ask(request: Q, reuse: boolean): TaskEither<E | MissingResult | QueueError, A> {
    return cancellable((signal) => async (): Promise<RequestResult<E, A>> => {
      const id = this.idOf(request)
      if (id._tag === 'Left') return id
      if (reuse) this.reloads.remember(id.right, request)
      const stored = reuse ? this.store.get(id.right) : undefined
      if (stored?._tag !== 'Right') return this.join(id.right, request, signal)
      this.store.unmark(id.right)
      return stored
    })
  }

  /** Settles at once, so that a request made straight afterwards is a new one. */
  cancel(id: Key): void {
    const reason = 'the request was cancelled'
    const all = [...(this.cleared.get(id) ?? []), this.pending.get(id)].filter((one) => one !== undefined)
    const result = left(new Cancelled(reason))
    const wasCleared = this.isLatestCleared(id)
    for (const pending of all) this.settle(pending, result)
    // `clear` keeps out the answers to earlier requests, but this result is newer than the `clear`.
    if (wasCleared) this.store.set(id, result)
    for (const { controller } of all) controller.abort(reason)
  }

  clear(): void {
    const waiting: Array<Pending<Q, E, A>> = []
    for (const [id, pending] of this.pending) {
      if (pending.sent) this.cleared.set(id, (this.cleared.get(id) ?? new Set()).add(pending))
      else waiting.push(pending)
    }
    this.pending.clear()
    this.store.clear()
    this.reloads.cleared()
    for (const { id } of waiting) {
      if (this.reloads.isDue(id)) this.store.refreshRow(id)
      else this.store.mark(id, 'cancelled')
    }
    for (const { controller } of waiting) controller.abort('the provider was cleared')
  }

  // A reader of the whole store cannot tell a dropped result from one that is yet to come.
  private dropped(id: Key): void {
    const { context, maxResults } = this.props
    const wasEnsured = !this.pending.has(id) && this.reloads.forget(id)
    // A bound that was chosen, on results that were only added, makes a list of the latest ones.
    const isMeant = maxResults !== undefined && !wasEnsured
    if (isMeant || this.hasReportedDrop || !this.store.board.isRead(WHOLE)) return
    this.hasReportedDrop = true
    const problem = `maxResults is ${maxResults ?? DEFAULT_MAX_RESULTS}, and useQueueStore(${context?.name ?? ''}) reads them all`
    const advice = 'Raise maxResults, or let each row watch its own id'
    report('a QueueProvider is dropping results', new RangeError(`${problem}. ${advice}.`))
  }

  private idOf(request: Q): Either<QueueError, Key> {
    const { requestId } = this.props
    return requestId === undefined
      ? readArgument(keyRule, 'a request to a provider that has no requestId', request)
      : readArgument(keyRule, 'the result of requestId', requestId(request))
  }

  private pendingStatus(id: Key): 'waiting' | 'running' | undefined {
    const pending = this.pending.get(id)
    if (pending !== undefined) return pending.sent ? 'running' : 'waiting'
    return this.isLatestCleared(id) ? 'running' : undefined
  }

  private isLatestCleared(id: Key): boolean {
    return [...(this.cleared.get(id) ?? [])].some(({ isLatest }) => isLatest)
  }

  private join(id: Key, request: Q, signal: AbortSignal): Promise<RequestResult<E, A>> {
    return new Promise((answer) => {
      const known = this.pending.get(id)
      const pending = known ?? this.create(id, request)
      pending.callers.add(answer)
      signal.addEventListener('abort', () => {
        answer(left(new Cancelled(signal.reason)))
        this.leave(pending, answer)
      })
      if (known === undefined) this.send(pending)
    })
  }

  private create(id: Key, request: Q): Pending<Q, E, A> {
    const onSend = (): void => {
      pending.sent = true
      this.store.refreshRow(id)
    }
    const controller = new AbortController()
    const pending: Pending<Q, E, A> = {
      id,
      request,
      onSend,
      sent: false,
      isLatest: true,
      controller,
      callers: new Set()
    }
    for (const older of this.cleared.get(id) ?? []) older.isLatest = false
    this.pending.set(id, pending)
    this.store.unmark(id)
    return pending
  }

  private send(pending: Pending<Q, E, A>): void {
    // Outside the first caller's scope, or that caller would take it from the rest on leaving.
    const shared = uncancellable(withSignal(pending.controller.signal)(this.sender.send(pending)))
    void shared().then((result) => this.settle(pending, result))
  }

  private settle(pending: Pending<Q, E, A>, result: RequestResult<E, A>): void {
    if (this.remove(pending)) this.store.set(pending.id, result)
    else if (this.removeCleared(pending) && pending.isLatest) this.store.mark(pending.id, statusOf(result))
    for (const answer of pending.callers) answer(result)
  }

  private leave(pending: Pending<Q, E, A>, caller: (result: RequestResult<E, A>) => void): void {
    pending.callers.delete(caller)
    // An effect that is cleaned up and run again, as under StrictMode, has asked again by then.
    void Promise.resolve().then(() => {
      if (pending.callers.size > 0) return
      if (this.remove(pending)) {
        this.store.mark(pending.id, 'cancelled')
        if (this.store.get(pending.id) === undefined) this.reloads.forget(pending.id)
      }
      pending.controller.abort('nobody waits for the result')
    })
  }

  /** Tells whether the request was still wanted: one that was cleared or left has no place in the store. */
  private remove(pending: Pending<Q, E, A>): boolean {
    return this.pending.get(pending.id) === pending && this.pending.delete(pending.id)
  }

  /** Tells whether the request was among the cleared ones. */
  private removeCleared(pending: Pending<Q, E, A>): boolean {
    const cleared = this.cleared.get(pending.id)
    if (!cleared?.delete(pending)) return false
    if (cleared.size === 0) this.cleared.delete(pending.id)
    return true
  }
}
