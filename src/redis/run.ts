// One task's way through a limiter: it waits for a permit, runs, and gives the permit back.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { InvalidOptions, QueueTimeout, scoped, withTimeout } from '../index'
import type { Fault, Queue, QueueError, Unavailable } from '../index'
import { millis } from '../options/duration'
import { readArgument } from '../options/rule'
import { costRule } from '../options/settings'
import { orThrow } from '../result'
import { report } from '../runtime/unhandled'
import { mismatch } from '../show'
import type { Permit, Terms } from './ledger'
import type { LimiterOptions, PermitOptions } from './options'
import type { Session } from './session'

export type Run = <E, A>(task: TaskEither<E, A>) => TaskEither<E | QueueError | Unavailable, A>

/** Why a task could never start. */
export function refusalOf(options: LimiterOptions, given: PermitOptions): InvalidOptions | undefined {
  const { cost = 1, slots = 1, group, label } = given
  const scopes = [options, group === undefined ? {} : (options.perGroup ?? {})]
  const concurrency = Math.min(...scopes.map((limits) => limits.concurrency ?? Infinity))
  const rates = scopes.flatMap(({ rate = [] }) => rate).filter(({ counts }) => counts !== 'jobs')
  const most = Math.min(...rates.map(({ limit, burst = limit }) => burst))
  const problems = [
    ...(cost > most ? [mismatch('cost', `at most the rate's limit of ${most}`, cost)] : []),
    ...(slots > concurrency ? [mismatch('slots', `at most the concurrency of ${concurrency}`, slots)] : [])
  ]
  return problems.length === 0 ? undefined : new InvalidOptions(problems, { queue: options.name, label })
}

function finalCostOf({ finalCost }: PermitOptions, outcome: Either<unknown, unknown>): number | undefined {
  if (finalCost === undefined) return undefined
  try {
    return orThrow(readArgument(costRule, 'finalCost', finalCost(outcome)))
  } catch (cause) {
    report("a task's finalCost failed, so its estimate stands", cause)
    return undefined
  }
}

/** `accepted` is a queue that limits nothing. It answers a cancelled caller at once, and knows when all have ended. */
export function runOn(session: Session, accepted: Queue, options: LimiterOptions, given: PermitOptions): Run {
  const { ledger } = session
  const { name, fallback } = options
  const { cost = 1, slots = 1, priority = 0, group, label } = given
  const terms: Terms = { cost, slots, priority, group, label }
  const accept = label === undefined ? accepted.run : accepted.runWith({ label })
  const queueTimeout = millis(given.queueTimeout) ?? Infinity
  const inTime = withTimeout(queueTimeout, () => new QueueTimeout(queueTimeout, { queue: name, label }))

  const fallBack = (queue: Queue, waited: number): Queue['run'] =>
    queue.runWith({ ...given, queueTimeout: given.queueTimeout && Math.max(Math.ceil(queueTimeout - waited), 1) })

  return <E, A>(task: TaskEither<E, A>) =>
    async () => {
      let permit: Permit | undefined
      // A caller who is cancelled has this before the task ends.
      let answer: Either<E | QueueError | Unavailable, A> | undefined = undefined
      const wait: TaskEither<Unavailable | Fault, Permit> = () =>
        new Promise((resolve) => (permit = ledger.acquire(terms, resolve)))

      answer = await accept<E | QueueError | Unavailable, A>(async () => {
        if (fallback !== undefined && session.isAway) return fallBack(fallback, 0)(task)()
        const since = performance.now()
        const granted = await (queueTimeout === Infinity ? wait : inTime(wait))()
        if (granted._tag === 'Left') {
          if (permit !== undefined) ledger.release(permit)
          if (fallback === undefined || granted.left._tag !== 'Unavailable') return granted
          return fallBack(fallback, performance.now() - since)(task)()
        }
        // `scoped` calls nothing if the caller has been cancelled meanwhile, and turns a throw into a `Defect`.
        const outcome = await scoped(() => (ledger.called(granted.right), task))()
        ledger.release(granted.right, granted.right.calledIn && finalCostOf(given, answer ?? outcome))
        return outcome
      })()
      // If it still waits, its caller was cancelled. A signal would tell us too, at half the cost of all the rest.
      if (permit !== undefined) ledger.withdraw(permit)
      return answer
    }
}
