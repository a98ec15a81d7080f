// Runs the batcher's machine.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import * as Machine from '../core/machines/batcher'
import { Cancelled, Defect, MissingResult } from '../errors'
import { checked, defect, left, right, type Result } from '../result'
import { callTask } from '../runtime/call'
import { Clock } from '../runtime/clock'
import { currentContext, currentScope, enter, type Context } from '../runtime/context'
import { Driver, Store } from '../runtime/driver'
import { host } from '../runtime/host'
import { Scope } from '../runtime/scope'
import { runIn } from '../runtime/supervise'
import { afterHeldWork } from '../runtime/time-slice'
import { Timer } from '../runtime/timer'
import { discard, report } from '../runtime/unhandled'
import { mismatch, show } from '../show'
import type { Queue } from './types'

interface Resolver<Q, A> {
  readonly resolve: (requests: Q[]) => TaskEither<unknown, ReadonlyArray<A>>
  readonly resultId: (result: A) => unknown
}

interface Caller<Q> extends Machine.Caller {
  readonly request: Q
  readonly requestId: unknown
  readonly context: Context
  readonly answer: (result: Result) => void
  batch: number
  /** Whether the queue may have dropped its batch before it joined. See `join`. */
  mayBeLate: boolean
}

interface Batch {
  /** Belongs to no caller, so that one who leaves cannot harm the rest. */
  readonly scope: Scope
  readonly onClose: Array<() => void>
  isQueued: boolean
}

type Outcome = Either<unknown, ReadonlyMap<unknown, unknown>>
type Input<Q> = Machine.Input<Caller<Q>, Outcome>
type Command<Q> = Machine.Command<Caller<Q>, Outcome>

export class Batching<Q, A> {
  private readonly clock = new Clock(() => this.driver.send({ _tag: 'Tick', now: this.clock.now() }))
  private readonly store: Store<Machine.State<Caller<Q>>, Input<Q>, Command<Q>>
  private readonly driver: Driver<Input<Q>, Command<Q>>
  private readonly batches = new Map<number, Batch>()
  /** The machine's number for each id that someone waits for. */
  private readonly ids = new Map<unknown, { readonly number: number; callers: number }>()
  private stopWaitingForTurn: (() => void) | undefined = undefined
  private requests = 0

  constructor(
    settings: Machine.Settings,
    private readonly resolver: Resolver<Q, A>,
    private readonly queue: Queue
  ) {
    this.store = new Store(Machine.initial({ ...settings, maxWait: settings.maxWait || Infinity }), Machine.step)
    this.driver = new Driver({
      step: this.store.step,
      obey: (command) => this.obey(command),
      proceed: settings.maxWait === 0 ? () => this.flushAtEndOfTurn() : undefined
    })
  }

  /** Gives the function that takes the caller out again. */
  request(request: Q, requestId: unknown, answer: Caller<Q>['answer']): (error: Cancelled) => void {
    const serial = ++this.requests
    const id = this.ids.get(requestId) ?? { number: serial, callers: 0 }
    this.ids.set(requestId, id)
    id.callers++
    const context = currentContext()
    const caller = { serial, id: id.number, request, requestId, context, answer, batch: 0, mayBeLate: false }
    this.driver.send({ _tag: 'Request', now: this.clock.now(), caller })
    return (error) => {
      this.forget(caller)
      this.driver.send({ _tag: 'Leave', now: this.clock.now(), caller, batch: caller.batch, result: left(error) })
    }
  }

  async flush(): Promise<void> {
    const closed = Array.from(this.batches.values(), ({ onClose }) => new Promise<void>((done) => onClose.push(done)))
    this.driver.send({ _tag: 'Flush', now: this.clock.now() })
    await Promise.all(closed)
  }

  clear(): void {
    this.driver.send({ _tag: 'Clear', now: this.clock.now(), result: left(new Cancelled('the batcher was cleared')) })
  }

  private obey(command: Command<Q>): void {
    if (command._tag === 'Wake') this.clock.wakeAt(command.at)
    else if (command._tag === 'Join') this.join(command.caller, command.batch)
    else if (command._tag === 'Close') this.close(command)
    else if (command._tag === 'Queue') this.driver.defer(() => this.enqueue(command.batch))
    else this.batches.set(command.batch, { scope: new Scope(undefined), onClose: [], isQueued: false })
  }

  private flushAtEndOfTurn(): void {
    if (!Machine.isGathering(this.store.state)) this.stopWaitingForTurn = void this.stopWaitingForTurn?.()
    else this.stopWaitingForTurn ??= atEndOfTurn(() => this.driver.send({ _tag: 'Flush', now: this.clock.now() }))
  }

  // We hear through a promise that the queue has dropped a batch. Promise callbacks run in order, so if we hear it
  // before the one below runs, the batch was gone before this caller came, and its request is made again.
  private join(caller: Caller<Q>, batch: number): void {
    caller.batch = batch
    caller.mayBeLate = this.batches.get(batch)?.isQueued === true
    if (caller.mayBeLate) void Promise.resolve().then(() => (caller.mayBeLate = false))
  }

  private forget(caller: Caller<Q>): void {
    const id = this.ids.get(caller.requestId)
    if (id !== undefined && this.batches.has(caller.batch) && --id.callers === 0) this.ids.delete(caller.requestId)
  }

  private close({ batch: number, callers, result, cut }: Extract<Command<Q>, { _tag: 'Close' }>): void {
    const batch = this.batches.get(number)
    for (const caller of callers) {
      if (caller.mayBeLate && !cut && batch?.isQueued) {
        this.driver.defer(() => this.driver.send({ _tag: 'Request', now: this.clock.now(), caller }))
        continue
      }
      this.forget(caller)
      caller.answer(result._tag === 'Left' ? result : lookUp(result.right, caller.requestId))
    }
    this.batches.delete(number)
    for (const done of batch?.onClose ?? []) done()
    if (cut && result._tag === 'Left') batch?.scope.cancel(result.left as Cancelled)
  }

  private enqueue(number: number): void {
    const batch = this.batches.get(number)
    if (batch === undefined) return
    const { scope } = batch
    const ended = (given: Outcome): void => {
      const result = given._tag === 'Left' || given.right instanceof Map ? given : defect(new TypeError(NOT_A_QUEUE))
      if (scope.cancelled !== undefined) discard(result, scope)
      else this.driver.send({ _tag: 'Ended', now: this.clock.now(), batch: number, result })
    }
    const job = (): Promise<Outcome> => this.queue.run(() => ((batch.isQueued = false), this.resolve(number)))()
    batch.isQueued = true
    void enter(Machine.firstCallers(this.store.state, number)[0].context, scope, () => runIn(scope, job, ended))
  }

  /** Calls `resolve` in the context of a caller that still waits. */
  private async resolve(batch: number): Promise<Outcome> {
    const { resolve, resultId } = this.resolver
    const callers = Machine.firstCallers(this.store.state, batch)
    if (callers.length === 0) return right(new Map())
    const results = checked(
      await enter(callers[0].context, currentScope(), () => {
        this.driver.send({ _tag: 'Sent', now: this.clock.now(), batch })
        return callTask(resolve(callers.map(({ request }) => request)))
      })
    )
    if (results._tag === 'Left') return results
    if (!Array.isArray(results.right)) throw new TypeError(mismatch("a batch's results", 'an array', results.right))
    return right(byId(results.right, resultId))
  }
}

const NOT_A_QUEUE = 'queue: its run must give the result of the task that it is given'

/** Calls `action` when this turn of the event loop is over, unless the function returned is called first. */
function atEndOfTurn(action: () => void): () => void {
  let isWanted = true
  const fire = (): void => afterHeldWork(() => isWanted && action())
  // A fake clock may be moved before the turn comes.
  const timer = host.timers().fake ? Timer.after(0, fire) : undefined
  host.turn(fire)
  return () => {
    isWanted = false
    timer?.cancel()
  }
}

function byId<A>(results: ReadonlyArray<A>, resultId: (result: A) => unknown): Map<unknown, A> {
  const map = new Map<unknown, A>()
  let problem: string | undefined
  for (const result of results) {
    const id = resultId(result)
    if (map.has(id))
      problem ??= `resolve gave several results for the id ${show(id)}; to get them all, group them into one`
    map.set(id, result)
  }
  if (problem !== undefined) report('a batch kept only the last result for an id', new Defect(new Error(problem)))
  return map
}

const lookUp = (results: ReadonlyMap<unknown, unknown>, id: unknown): Result =>
  results.has(id) ? right(results.get(id)) : left(new MissingResult(id))
