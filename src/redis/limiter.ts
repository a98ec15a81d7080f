import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Link, timeoutIn } from '../connection'
import { Cancelled, fromCallback, unsafeMakeQueue } from '../index'
import type { Costed, Duration, Fault, InvalidOptions, Key, QueueError, Unavailable } from '../index'
import { read } from '../options/codec'
import { delayDuration } from '../options/duration'
import { readArgument } from '../options/rule'
import { keyRule } from '../options/settings'
import { failing, orThrow, right } from '../result'
import { LimiterOptions, PermitOptions } from './options'
import { refusalOf, runOn } from './run'
import { Session, type LimiterStats } from './session'

/** Runs tasks in this process, under limits that it shares with others. Every member works unbound. */
export interface Limiter {
  /**
   * The task, made to wait for a permit each time it is run. `Unavailable` from here means that it was not called, and
   * once it has been, nothing that happens to Redis affects it. A cancelled task keeps its slot until it really ends.
   */
  readonly run: <E, A>(task: TaskEither<E, A>) => TaskEither<E | QueueError | Unavailable, A>
  /** As `run`, with options for the task. */
  readonly runWith: <SeenE = unknown, SeenA = unknown>(
    options: PermitOptions<SeenE, SeenA>
  ) => <E, A>(task: Costed<SeenE, SeenA, E, A>) => TaskEither<E | QueueError | Unavailable, A>
  /** Gives no permit to any process for so long, as after an HTTP 429. It never shortens an earlier hold. */
  readonly holdFor: (duration: Duration) => TaskEither<Unavailable | Fault, void>
  /** As `holdFor`, for the tasks of one group. */
  readonly holdGroup: (group: Key, duration: Duration) => TaskEither<Unavailable | Fault, void>
  /** The counts of all processes together. */
  readonly stats: TaskEither<Unavailable | Fault, LimiterStats>
  /** Refuses new tasks with `QueueClosed`, finishes the accepted ones, and disconnects. It leaves `fallback` open. */
  readonly close: Task<void>
}

const DEFAULT_REQUEST_TIMEOUT = '3s'

function limiterOn(session: Session, options: LimiterOptions): Limiter {
  const accepted = unsafeMakeQueue({ name: options.name })
  let closing: Promise<void> | undefined

  function runWith(given: PermitOptions): Limiter['run'] {
    const checked = read(PermitOptions, given)
    if (checked._tag === 'Left') return () => failing(checked.left)
    const refusal = refusalOf(options, checked.right)
    return refusal === undefined ? runOn(session, accepted, options, checked.right) : () => failing(refusal)
  }

  const call = <A>(group: Key | undefined, ms: number, f: (stats: LimiterStats) => A) =>
    fromCallback<Unavailable | Cancelled, A>((done, signal) => {
      const withdraw = session.call({
        group,
        ms,
        answer: (result) => (result._tag === 'Left' ? done(result.left) : done(undefined, f(result.right)))
      })
      signal.addEventListener('abort', () => (withdraw(), done(new Cancelled(signal.reason))))
    })

  function hold(name: string, group: Key | undefined, duration: Duration): TaskEither<Unavailable | Fault, void> {
    const ms = readArgument(delayDuration, name, duration)
    return ms._tag === 'Left' ? failing(ms.left) : call(group, ms.right, () => undefined)
  }

  return {
    run: runWith({}),
    runWith,
    holdFor: (duration) => hold('holdFor', undefined, duration),
    holdGroup(name, duration) {
      const group = readArgument(keyRule, 'group', name)
      return group._tag === 'Left' ? failing(group.left) : hold('holdGroup', group.right, duration)
    },
    stats: call(undefined, 0, (stats) => stats),
    close: () => (closing ??= accepted.close().then(() => session.close()))
  }
}

/**
 * Makes a limiter, or says what is wrong with the options. It connects in the background, and keeps the process alive
 * until its `close`.
 *
 * Times come from Redis's clock. If a failover moves to a server whose clock is behind, what was stored lasts longer by
 * the difference.
 *
 * @example
 * makeLimiter({ connection: 'redis://localhost:6379', name: 'billing-api', rate: { limit: 100, per: '1s' } })
 */
export const makeLimiter =
  (given: LimiterOptions): IOEither<InvalidOptions, Limiter> =>
  () => {
    const checked = read(LimiterOptions, given)
    if (checked._tag === 'Left') return checked
    const { connection, onError, requestTimeout } = checked.right
    const link = Link.open({
      connection,
      onError,
      requestTimeout: requestTimeout ?? timeoutIn(connection, 'commandTimeout') ?? DEFAULT_REQUEST_TIMEOUT,
      subject: "a limiter's Redis failed"
    })
    return link._tag === 'Left' ? link : right(limiterOn(new Session(link.right, checked.right), checked.right))
  }

/** As `makeLimiter`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeLimiter = (options: LimiterOptions): Limiter => orThrow(makeLimiter(options)())
