import type { IO } from 'fp-ts/lib/IO.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Key } from '../core/job'
import * as Machine from '../core/machines/share'
import type { Cancelled, Fault } from '../errors'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { functionRule, readArgument } from '../options/rule'
import { boundFrom, callback, checkedKey, Duration } from '../options/settings'
import { defect, failing, type Result } from '../result'
import { callTask } from '../runtime/call'
import { Clock } from '../runtime/clock'
import { currentContext, currentScope, enter, type Context } from '../runtime/context'
import { Driver, Store } from '../runtime/driver'
import { Scope } from '../runtime/scope'
import { runIn } from '../runtime/supervise'
import { runOrHold } from '../runtime/time-slice'
import { discard, report } from '../runtime/unhandled'
import { waitIn } from '../runtime/waiting'
import { Names } from './names'

/** The options of `share`. */
export interface ShareOptions<Args extends ReadonlyArray<unknown> = ReadonlyArray<unknown>> {
  /**
   * Calls with one key share a run. Default: all the arguments, each compared as a `Map` compares keys. `traverse` and
   * `map` pass an index too, which would be part of the default key: write `traverse((id) => token(id))`, or give a
   * `key`.
   */
  readonly key?: ((...args: Args) => Key) | undefined
  /** How long a `Right` answers later calls. A `Left` is never kept. Default: 0. */
  readonly keepFor?: Duration | undefined
  /** The most results that are kept. The oldest go first, and expired ones go at the next call. Default: 1,000. */
  readonly maxSize?: number | undefined
}

/** A function whose calls share their work. */
export type Shared<Args extends ReadonlyArray<unknown>, E, A> = ((...args: Args) => TaskEither<E | Fault, A>) & {
  /** The next such call runs afresh. A run that is under way still answers its callers, and is not kept. */
  readonly forget: (...args: Args) => IO<void>
}

const ShareOptions = options<ShareOptions>('ShareOptions', {
  key: callback(),
  keepFor: Duration,
  maxSize: boundFrom(0)
})

interface Caller extends Machine.Caller {
  readonly task: TaskEither<unknown, unknown>
  readonly answer: (result: Result) => void
  run: number
}

type Command = Machine.Command<Caller, Result>

/** Runs the machine that decides which calls share a run. */
class Sharing {
  private readonly clock = new Clock()
  private readonly driver: Driver<Machine.Input<Caller, Result>, Command>
  private readonly names = new Names()
  private readonly scopes = new Map<number, Scope>()
  private calls = 0

  constructor(keepFor: number, maxSize: number) {
    const { step } = new Store(Machine.initial<Caller, Result>(keepFor, maxSize), Machine.step<Caller, Result>)
    this.driver = new Driver({ step, obey: (command) => this.obey(command) })
  }

  call(key: ReadonlyArray<unknown>, task: Caller['task'], answer: Caller['answer']): (cause: Cancelled) => void {
    const caller = { serial: ++this.calls, key: this.names.numberOf(key), task, answer, run: 0 }
    this.driver.send({ _tag: 'Call', now: this.clock.now(), caller })
    return (cause) => this.driver.send({ _tag: 'Leave', now: this.clock.now(), caller, run: caller.run, cause })
  }

  forget(key: ReadonlyArray<unknown>): void {
    this.driver.send({ _tag: 'Forget', now: this.clock.now(), key: this.names.numberOf(key) })
  }

  private obey(command: Command): void {
    if (command._tag === 'Release') this.names.release(command.key)
    else if (command._tag === 'Answer') this.answer(command.callers, command.result)
    else if (command._tag === 'Cancel') this.scopes.get(command.run)?.cancel(command.cause as Cancelled)
    else command.caller.run = command.run
    if (command._tag === 'Start') this.start(command.run, command.caller.task, currentContext())
  }

  // A kept result may have to yield, or a loop over it would starve the event loop.
  private answer(callers: ReadonlyArray<Caller>, result: Result): void {
    for (const { answer, run } of callers) {
      if (run === 0) runOrHold(() => answer(result))
      else answer(result)
    }
  }

  private start(run: number, task: Caller['task'], context: Context): void {
    const scope = new Scope(undefined)
    const ended = (result: Result): void => {
      this.scopes.delete(run)
      if (scope.cancelled !== undefined) discard(result, scope)
      else this.driver.send({ _tag: 'Ended', now: this.clock.now(), run, result, keep: result._tag === 'Right' })
    }
    this.scopes.set(run, scope)
    this.driver.defer(() => void enter(context, scope, () => runIn(scope, task, ended)))
  }
}

/**
 * The same function, but calls that overlap share one run. That run is in no caller's scope, and is cancelled when its
 * last caller has left. It has the async context of its first caller.
 *
 * Put a timeout inside `f`. With timeouts only around the calls, new callers keep joining a run that hangs, and all of
 * them fail.
 *
 * @example
 * const token = share(fetchToken, { keepFor: '5m' })
 */
export function share<Args extends ReadonlyArray<unknown>, E, A>(
  f: (...args: Args) => TaskEither<E, A>,
  given: NoInfer<ShareOptions<Args>> = {}
): Shared<Args, E, A> {
  const isFunction = readArgument(functionRule(), 'f', f)
  const valid = isFunction._tag === 'Left' ? isFunction : read(ShareOptions, given)
  if (valid._tag === 'Left') return Object.assign(() => failing(valid.left), { forget: () => () => undefined })
  const { key, keepFor = 0, maxSize = 1000 } = valid.right
  const sharing = new Sharing(millis(keepFor), maxSize)
  const keyOf = (args: Args): ReadonlyArray<unknown> => (key ? [checkedKey("a call's key", key(...args))] : args)

  const shared =
    (...args: Args): TaskEither<unknown, unknown> =>
    () =>
      waitIn(currentScope(), (answer: Caller['answer']) => {
        try {
          return sharing.call(keyOf(args), () => callTask(f(...args)), answer)
        } catch (cause) {
          return answer(defect(cause))
        }
      })

  const forget =
    (...args: Args): IO<void> =>
    () => {
      try {
        sharing.forget(keyOf(args))
      } catch (cause) {
        report('a call was ignored', cause)
      }
    }

  return Object.assign(shared, { forget }) as Shared<Args, E, A>
}
