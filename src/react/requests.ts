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
import { WHOLE } from './board'
import type { Props } from './props'
import { Reloads } from './reloads'
import { Sender, type Outgoing } from './sender'
import { Store } from './store'

/** The outcome of a request. */
export type RequestResult<E, A> = Either<E | MissingResult | QueueError, A>

/** A request that has no outcome yet, shared by all who asked for its id. */
interface Flight<Q, E, A> extends Outgoing<Q> {
  readonly controller: AbortController
  readonly callers: Set<(result: RequestResult<E, A>) => void>
}

const DEFAULT_MAX_RESULTS = 1000

/** All that a provider holds. It owns no timer or subscription while idle, so React may make one and drop it. */
export class Requests<Q, E, A> {
  readonly store: Store<RequestResult<E, A>> = new Store({
    dropped: (id) => this.dropped(id),
    unwatched: (id) => this.reloads.cancel(id)
  })
  readonly reloads = new Reloads<Q>(
    (id) => this.store.isWatched(id),
    (request, signal) => uncancellable(withSignal(signal)(this.ask(request, true)))()
  )
  private readonly flights = new Map<Key, Flight<Q, E, A>>()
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
      return stored?._tag === 'Right' ? stored : this.join(id.right, request, signal)
    })
  }

  clear(): void {
    const flights = [...this.flights.values()]
    this.flights.clear()
    this.store.clear()
    this.reloads.cleared()
    for (const { sent, controller } of flights) if (!sent) controller.abort('the provider was cleared')
  }

  // A reader of the whole store cannot tell a dropped result from one that is yet to come.
  private dropped(id: Key): void {
    const { context, maxResults } = this.props
    const wasEnsured = !this.flights.has(id) && this.reloads.forget(id)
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

  private join(id: Key, request: Q, signal: AbortSignal): Promise<RequestResult<E, A>> {
    return new Promise((answer) => {
      const known = this.flights.get(id)
      const flight = known ?? { id, request, sent: false, controller: new AbortController(), callers: new Set() }
      flight.callers.add(answer)
      signal.addEventListener('abort', () => {
        answer(left(new Cancelled(signal.reason)))
        this.leave(flight, answer)
      })
      if (known === undefined) this.launch(flight)
    })
  }

  private launch(flight: Flight<Q, E, A>): void {
    this.flights.set(flight.id, flight)
    // Outside the first caller's scope, or that caller would take it from the rest on leaving.
    const shared = uncancellable(withSignal(flight.controller.signal)(this.sender.send(flight)))
    void shared().then((result) => {
      if (this.forget(flight)) this.store.set(flight.id, result)
      for (const answer of flight.callers) answer(result)
    })
  }

  private leave(flight: Flight<Q, E, A>, caller: (result: RequestResult<E, A>) => void): void {
    flight.callers.delete(caller)
    // An effect that is cleaned up and run again, as under StrictMode, has asked again by then.
    void Promise.resolve().then(() => {
      if (flight.callers.size > 0) return
      if (this.forget(flight) && this.store.get(flight.id) === undefined) this.reloads.forget(flight.id)
      flight.controller.abort('nobody waits for the result')
    })
  }

  /** Tells whether the flight was still wanted: one that was cleared or left has no place in the store. */
  private forget(flight: Flight<Q, E, A>): boolean {
    return this.flights.get(flight.id) === flight && this.flights.delete(flight.id)
  }
}
