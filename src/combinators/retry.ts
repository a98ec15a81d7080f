import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { CLOSED_QUEUE, InvalidOptions, isFault, type Fault } from '../errors'
import { read } from '../options/codec'
import { delayDuration, millis } from '../options/duration'
import { RetryOptions, type RetryPolicy, type RetryStatus } from '../options/retry'
import { readArgument } from '../options/rule'
import { checked, defect, failing, left, none, some } from '../result'
import { ask, attempt, callTask, invoke, observe } from '../runtime/call'
import { now } from '../runtime/host'
import { currentContext, currentScope } from '../runtime/context'
import type { Scope } from '../runtime/scope'
import { discard, isPromiseLike } from '../runtime/unhandled'
import { sleepOrYield } from '../runtime/waiting'
import { mismatch } from '../show'

/**
 * A task that fails with `E`, which must be an error that the options can handle. Naming the two apart lets the
 * options' callbacks take their type from the task before them in a `pipe`, and never from an annotation after it.
 */
export type Retriable<Handled, E, A> = TaskEither<E, A> & TaskEither<Handled, unknown>

/**
 * Runs a task again after a failure. When the tries run out, the result is the last `Left`, as it is. In a cancelled
 * scope no further try starts. A retry-ts policy may be given in place of the options.
 *
 * @example
 * pipe(request, retry({ attempts: 4, delay: backoff({ base: 100 }), when: isWorthRetrying }))
 */
export function retry<Handled = unknown>(
  options: RetryOptions<Handled> | RetryPolicy = {}
): <E, A>(task: Retriable<Handled, E, A>) => TaskEither<E | Fault, A> {
  const withTries = retrying(options)
  return (task) => withTries(() => task)
}

/** As `retry`, for a task that is made anew for each try. `attempt` counts from 1. */
export function retrying<Handled = unknown>(
  options: RetryOptions<Handled> | RetryPolicy = {}
): <E, A>(f: (attempt: number) => Retriable<Handled, E, A>) => TaskEither<E | Fault, A> {
  const plan = read(RetryOptions, typeof options === 'function' ? { policy: options } : options)
  if (plan._tag === 'Left') return () => failing(plan.left)
  const settings = plan.right
  const within = millis(settings.within)
  return <E, A>(f: (attempt: number) => Retriable<Handled, E, A>) =>
    () => {
      const scope = currentScope()
      if (scope?.cancelled !== undefined) return Promise.resolve(left(scope.cancelled))
      const deadline = within === undefined ? Infinity : now() + within
      // Most first tries succeed, and then this is all that `retry` costs.
      function after(result: Either<E | Fault, A>): Either<E | Fault, A> | Promise<Either<E | Fault, A>> {
        const first = checked(result)
        return first._tag === 'Right' ? first : keepTrying<E, A>(settings, f, scope, first, deadline).catch(defect)
      }
      return invoke(scope, firstTry<E, A>, f).then(after, (cause) => after(defect(cause)))
    }
}

const firstTry = <E, A>(f: (attempt: number) => TaskEither<E, A>): Promise<Either<E, A>> => callTask(f(1))

const queueThatIsClosed = (error: unknown): unknown => (error as Record<symbol, unknown> | undefined)?.[CLOSED_QUEUE]

/** The default `when`. A closed queue never opens again, but the task may choose another for its next try. */
function worthRetrying(error: unknown, previous: unknown): boolean {
  const closed = queueThatIsClosed(error)
  return !isFault(error) && (closed === undefined || closed !== queueThatIsClosed(previous))
}

async function keepTrying<E, A>(
  options: RetryOptions,
  f: (attempt: number) => TaskEither<E, A>,
  scope: Scope | undefined,
  first: Either<E | Fault, A>,
  deadline: number
): Promise<Either<E | Fault, A>> {
  const { policy, attempts = policy ? Infinity : 3, when, onRetry, stop } = options
  let status: RetryStatus = { iterNumber: 0, cumulativeDelay: 0, previousDelay: none }
  let previous: unknown
  let result = first
  for (let tries = 1; result._tag === 'Left'; tries++) {
    const error = result.left
    if (scope?.cancelled !== undefined) {
      discard(result, scope)
      return left(scope.cancelled)
    }
    let wait: ReturnType<typeof nextDelay>
    try {
      const wanted =
        tries < attempts && !stop?.aborted && (when ? ask(scope, when, error) : worthRetrying(error, previous))
      if (!(isPromiseLike(wanted) ? await wanted : wanted)) break
      if (scope?.cancelled !== undefined) return left(scope.cancelled)
      if (stop?.aborted) break
      wait = nextDelay(options, status, error)
    } catch (cause) {
      discard(result, scope)
      return defect(cause)
    }
    if (wait?._tag === 'Left') return wait
    if (wait === undefined || (deadline < Infinity && now() + wait.right > deadline)) break
    const delay = wait.right
    previous = error
    status = { iterNumber: tries, cumulativeDelay: status.cumulativeDelay + delay, previousDelay: some(delay) }
    if (onRetry) observe(currentContext(), scope, () => onRetry({ attempt: tries + 1, error, delay }))
    const waiting = sleepOrYield(scope, delay, stop)
    if (waiting !== undefined) await waiting
    // The timer may have been late.
    const isOver = stop?.aborted || (deadline < Infinity && now() > deadline)
    if (isOver && scope?.cancelled === undefined) break
    result = await attempt(scope, () => callTask(f(tries + 1)))
  }
  return result
}

/** Undefined if the policy gives up. */
function nextDelay(
  { policy, delay = 0 }: RetryOptions,
  status: RetryStatus,
  error: unknown
): Either<InvalidOptions, number> | undefined {
  if (policy === undefined) {
    const wanted = typeof delay === 'function' ? delay({ attempt: status.iterNumber + 1, error }) : delay
    return readArgument(delayDuration, 'delay', wanted)
  }
  const next = policy(status)
  if (next?._tag === 'None') return undefined
  if (next?._tag === 'Some') return readArgument(delayDuration, "the policy's delay", next.value)
  return left(
    new InvalidOptions([mismatch("the policy's result", 'an Option (a delay function belongs in `delay`)', next)])
  )
}
