import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import * as Machine from '../core/machines/breaker'
import { CircuitOpen, tagOfOurs, type Fault, type InvalidOptions } from '../errors'
import { either, options, read } from '../options/codec'
import { delayDuration, millis } from '../options/duration'
import { delayOrFunction } from '../options/retry'
import { readArgument } from '../options/rule'
import { callback, number, period, wholeFrom, type Duration } from '../options/settings'
import { defect, left, orThrow, right, type Result } from '../result'
import { ask, attempt, observe } from '../runtime/call'
import { Clock } from '../runtime/clock'
import { currentContext, currentScope, enter } from '../runtime/context'
import { Driver, Store } from '../runtime/driver'
import { Scope } from '../runtime/scope'
import { runOrHold } from '../runtime/time-slice'
import { discard, isPromiseLike, report } from '../runtime/unhandled'
import type { Test } from './many/types'

/**
 * An open breaker refuses every task. A half-open one lets one task through as a probe, and another each time that
 * `openFor` passes with no result.
 */
export type BreakerState = 'closed' | 'open' | 'halfOpen'

/** The options of `makeBreaker`. */
export interface BreakerOptions<E = unknown> {
  /**
   * The number of failures in a row that opens the breaker. With an object, it opens when `ratio` of the outcomes in
   * the last `per` are failures, provided that there are at least `least` outcomes. Default: 5.
   */
  readonly failures?: number | { readonly ratio: number; readonly least: number; readonly per: Duration } | undefined
  /** How long it stays open. For a function, such as `backoff`, `attempt` counts the openings since it was closed. */
  readonly openFor: Duration | ((opened: { readonly attempt: number; readonly error: E }) => Duration)
  /** Which errors are failures; any other counts as a success. Default: all. A cancelled task counts as neither. */
  readonly when?: Test<E> | undefined
  /**
   * Called with each new state, in the async context in which the breaker was made, and in no scope. A breaker keeps no
   * timer, so it reports `'halfOpen'` at its first use after `openFor`.
   */
  readonly onChange?: ((state: BreakerState) => void) | undefined
}

/** Stops calling something that keeps failing. Its members work unbound. */
export interface Breaker {
  /** The task, or `CircuitOpen` without calling it. */
  readonly run: <E, A>(task: TaskEither<E, A>) => TaskEither<E | CircuitOpen | Fault, A>
  readonly state: IO<BreakerState>
}

const share = options<Exclude<BreakerOptions['failures'], number | undefined>>(
  'failures',
  { ratio: number('a number above 0 and at most 1', (n) => n > 0 && n <= 1), least: wholeFrom(1), per: period },
  { required: ['ratio', 'least', 'per'] }
)

const BreakerOptions = options<BreakerOptions>(
  'BreakerOptions',
  {
    failures: either(share, wholeFrom(1), (input) => typeof input === 'object'),
    openFor: delayOrFunction,
    when: callback(),
    onChange: callback()
  },
  { required: ['openFor'] }
)

/** Gets the era in which it was let through, or the refusal. */
interface Caller {
  verdict: number | CircuitOpen
  isProbe: boolean
}

type Command = Machine.Command<Caller, unknown>

/** Runs the machine that decides when the breaker opens and closes. */
class Circuit {
  private readonly clock = new Clock()
  private readonly store: Store<Machine.State<unknown>, Machine.Input<Caller, unknown>, Command>
  private readonly driver: Driver<Machine.Input<Caller, unknown>, Command>
  private readonly context = currentContext()
  /** The scopes of the probes, each with its era. */
  private readonly probes = new WeakMap<Scope, number>()

  /** `receiver` is the user's own object, for an `onChange` that is a method. */
  constructor(
    private readonly given: BreakerOptions,
    private readonly receiver: object
  ) {
    const { failures = 5 } = given
    const state = Machine.initial(typeof failures === 'number' ? failures : { ...failures, per: millis(failures.per) })
    this.store = new Store(state, Machine.step)
    this.driver = new Driver({ step: this.store.step, obey: (command) => this.obey(command) })
  }

  phase(): BreakerState {
    this.driver.send({ _tag: 'Look', now: this.clock.now() })
    return this.store.state.phase
  }

  private obey(command: Command): void {
    if (command._tag === 'Allow')
      Object.assign(command.caller, { verdict: command.era, isProbe: this.store.state.phase === 'halfOpen' })
    else if (command._tag === 'Deny') command.caller.verdict = new CircuitOpen(command.retryAfter, command.cause)
    else if (command._tag === 'Time') this.driver.defer(() => this.timeOpening(command.attempt, command.error))
    else
      this.driver.defer(() =>
        observe(this.context, undefined, () => this.given.onChange?.call(this.receiver, command.phase))
      )
  }

  private timeOpening(attempt: number, error: unknown): void {
    const { openFor } = this.given
    let duration = 0
    try {
      const ask = (): Duration => (typeof openFor === 'function' ? openFor({ attempt, error }) : openFor)
      duration = orThrow(readArgument(delayDuration, 'openFor', enter(this.context, undefined, ask)))
    } catch (cause) {
      report("a breaker's openFor failed, so it is half open at once", cause)
    }
    this.driver.send({ _tag: 'OpenFor', now: this.clock.now(), duration })
  }

  private isInProbe(scope: Scope | undefined): boolean {
    const { phase, era } = this.store.state
    const probe = phase === 'halfOpen' ? scope?.closest((each) => this.probes.get(each) === era) : undefined
    return probe !== undefined && !probe.ended && probe.cancelled === undefined
  }

  async run(task: TaskEither<unknown, unknown>): Promise<Result> {
    const outer = currentScope()
    if (outer?.cancelled !== undefined) return left(outer.cancelled)
    // A probe that needs this breaker again, say for a token, could otherwise never succeed.
    if (this.isInProbe(outer)) return attempt(outer, task)
    const caller: Caller = { verdict: 0, isProbe: false }
    const askedAt = this.clock.now()
    this.driver.send({ _tag: 'Ask', now: askedAt, caller })
    const era = caller.verdict
    if (typeof era !== 'number') return new Promise((resolve) => runOrHold(() => resolve(left(era))))
    // At once, or a probe that ignores its signal would keep the next from trying.
    const withdraw = (): void => this.driver.send({ _tag: 'Withdrawn', now: this.clock.now(), era, askedAt })
    const scope = caller.isProbe ? new Scope(outer, withdraw) : outer
    if (caller.isProbe && scope !== undefined) this.probes.set(scope, era)
    if (scope?.cancelled !== undefined) withdraw()
    const result = await attempt(scope, task)
    let answer = result
    let _tag: 'Succeeded' | 'Failed' | 'Withdrawn' = 'Failed'
    try {
      if (result._tag === 'Right') _tag = 'Succeeded'
      else if (tagOfOurs(result.left) === 'Cancelled') _tag = 'Withdrawn'
      else if (scope?.cancelled === undefined && this.given.when !== undefined) {
        const counts = ask(scope, this.given.when, result.left)
        if (!(isPromiseLike(counts) ? await counts : counts)) _tag = 'Succeeded'
      }
    } catch (cause) {
      discard(result, scope)
      answer = defect(cause)
    }
    if (caller.isProbe) scope?.end()
    const error = result._tag === 'Left' ? result.left : undefined
    if (scope?.cancelled === undefined) this.driver.send({ _tag, now: this.clock.now(), era, askedAt, error })
    return answer
  }
}

/**
 * Makes a circuit breaker, or says what is wrong with the options.
 *
 * @example
 * makeBreaker({ failures: 5, openFor: backoff({ base: '5s', max: '2m', jitter: 'none' }) })
 */
export const makeBreaker =
  <E = unknown>(given: BreakerOptions<E>): IOEither<InvalidOptions, Breaker> =>
  () => {
    const valid = read(BreakerOptions, given)
    if (valid._tag === 'Left') return valid
    const circuit = new Circuit(valid.right, given)
    return right({
      run: ((task) => () => circuit.run(task)) as Breaker['run'],
      state: () => circuit.phase()
    })
  }

/** As `makeBreaker`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeBreaker = <E = unknown>(options: BreakerOptions<E>): Breaker => orThrow(makeBreaker(options)())
