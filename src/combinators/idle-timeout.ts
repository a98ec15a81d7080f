import type { IO } from 'fp-ts/lib/IO.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, stackless, Timeout, type Fault } from '../errors'
import { options, read } from '../options/codec'
import { millis, timeoutDuration } from '../options/duration'
import { readArgument } from '../options/rule'
import { text, timeout, type Duration } from '../options/settings'
import { failing, left } from '../result'
import { callTask } from '../runtime/call'
import { now } from '../runtime/host'
import { supervise, type Watch } from '../runtime/supervise'
import { Timer } from '../runtime/timer'

/** The options of `withIdleTimeout`. */
export interface IdleTimeoutOptions {
  /** The time allowed until the first `touch`. Default: the idle time. */
  readonly first?: Duration | undefined
  /** Names the timeout in its error. */
  readonly label?: string | undefined
}

const IdleTimeoutOptions = /* @__PURE__ */ options<IdleTimeoutOptions>('IdleTimeoutOptions', {
  first: timeout,
  label: text
})

/** A deadline that each touch moves. A touch only reads the clock, and the timer catches up when it fires. */
class IdleTimer {
  private deadline = Infinity
  private timer: Timer | undefined = undefined

  constructor(
    private allowed: number,
    private readonly onIdle: (ms: number) => void
  ) {
    this.deadline = now() + allowed
    this.set()
  }

  allow(ms: number): void {
    this.allowed = ms
    this.deadline = now() + ms
    if (this.deadline < (this.timer?.at ?? Infinity)) this.set()
  }

  cancel(): void {
    this.timer = void this.timer?.cancel()
  }

  private set(): void {
    const { deadline } = this
    this.cancel()
    if (deadline < Infinity)
      this.timer = new Timer(deadline, () => (this.deadline > deadline ? this.set() : this.onIdle(this.allowed)))
  }
}

/**
 * Gives up a task that goes quiet. The task calls `touch` at each sign of life, such as each chunk of a stream. Once
 * `idle` has passed with none, the caller gets `Timeout`, and the task's scope is cancelled.
 *
 * @example
 * pipe((touch: IO<void>) => complete(prompt, { onToken: touch }), withIdleTimeout('5s', { first: '30s' }))
 */
export function withIdleTimeout(
  idle: Duration,
  given: IdleTimeoutOptions = {}
): <E, A>(f: (touch: IO<void>) => TaskEither<E, A>) => TaskEither<E | Timeout | Fault, A> {
  const allowed = readArgument(timeoutDuration, 'idle', idle)
  if (allowed._tag === 'Left') return () => failing(allowed.left)
  const checked = read(IdleTimeoutOptions, given)
  if (checked._tag === 'Left') return () => failing(checked.left)
  const { first = allowed.right, label } = checked.right

  return (f) => () => {
    let timer: IdleTimer | undefined
    const watch: Watch<Timeout> = (scope, answer) => {
      timer = new IdleTimer(millis(first), (ms) => {
        const error = stackless(() => new Timeout(ms, { label }))
        answer(left(error))
        scope.cancel(
          stackless(() => new Cancelled(error)),
          error
        )
      })
      return { cancel: () => (timer = void timer?.cancel()) }
    }
    return supervise(() => callTask(f(() => timer?.allow(allowed.right))), watch)
  }
}
