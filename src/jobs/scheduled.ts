// How a job's tries take their turns in a queue.
import { retry } from '../combinators/retry'
import { withTimeout } from '../combinators/timeout'
import { millis } from '../options/duration'
import type { Duration } from '../options/settings'
import type { Queue } from '../queue/types'
import { now } from '../runtime/clock'
import { currentScope } from '../runtime/context'
import type { Handler } from './definition'
import type { DispatchError, JobFailed } from './errors'
import { DEFAULT_ATTEMPTS, delayOf } from './options'
import { settlesWithin } from './patience'
import { mayRetry, perform, type Outcome } from './perform'
import type { Order } from './types'

export type Work = () => Promise<Outcome>

/** As `withTimeout`, but with a queue's rule: a try that is cancelled lasts until it really ends, or its time is up. */
const lastingUpTo =
  (timeout: Duration, work: Work): Work =>
  async () => {
    const scope = currentScope()
    const deadline = now() + millis(timeout)
    let running: Promise<Outcome> | undefined
    const outcome = await withTimeout(timeout)(() => (running = work()))()
    if (scope?.cancelled !== undefined && running !== undefined) await settlesWithin(deadline - now(), running)
    return outcome
  }

export function scheduled(queue: Queue, handler: Handler, { name, json, options }: Order): Work {
  const { priority, key, timeout } = options
  const inQueue = (limit?: Duration): Queue['run'] =>
    queue.runWith({ priority, key, timeout: limit, label: name, data: json })
  const work = perform(handler, json)
  if (options.retry === undefined) return inQueue(timeout)(work)
  const retried = retry<JobFailed | DispatchError>({
    attempts: options.retry.attempts ?? DEFAULT_ATTEMPTS,
    delay: delayOf(options.retry),
    when: (error) => mayRetry(handler, error)
  })
  if (key === undefined) return retried(inQueue(timeout)(work))
  // All tries share one turn, or the key's next job would pass this one.
  return timeout === undefined ? inQueue()(retried(work)) : inQueue(Infinity)(retried(lastingUpTo(timeout, work)))
}
