// How a job's tries take their turns in a queue.
import { retry } from '../combinators/retry'
import { withTimeout } from '../combinators/timeout'
import { Timeout, type QueueError } from '../errors'
import { millis } from '../options/duration'
import type { Duration } from '../options/settings'
import { refusalOf } from '../queue/engine'
import type { Queue } from '../queue/types'
import { left } from '../result'
import { now } from '../runtime/host'
import { currentScope } from '../runtime/context'
import type { Handler } from './definition'
import type { DispatchError, JobFailed } from './errors'
import type { LocalJob } from './local-job'
import { DEFAULT_ATTEMPTS, delayOf } from './options'
import { settlesWithin } from './patience'
import { mayRetry, perform, type Outcome } from './perform'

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

/** The label is ours, for the queue's events. A job's own timeout reads the same on every dispatcher. */
function unlabelled(outcome: Outcome, name: string): Outcome {
  if (outcome._tag === 'Right' || outcome.left._tag !== 'Timeout') return outcome
  const { ms, label, queue } = outcome.left
  return label === name && queue === undefined ? left(new Timeout(ms)) : outcome
}

/** `onRefusal` is told at once of each try that the queue does not accept. */
export function scheduled(
  queue: Queue,
  handler: Handler,
  job: LocalJob,
  onRefusal?: (error: QueueError) => void
): Work {
  const { name, json, options } = job.order
  const { priority, key, timeout } = options
  let { delay } = options
  const inQueue =
    (limit?: Duration) =>
    (task: Work): Work =>
    () => {
      const running = queue.runWith({ priority, key, delay, timeout: limit, label: name, data: json })(task)()
      // Only the first try has it.
      delay = undefined
      const refusal = refusalOf(running)
      if (refusal !== undefined) onRefusal?.(refusal)
      return limit === undefined ? running : running.then((outcome) => unlabelled(outcome, name))
    }
  const work: Work = () => job.runTry((attempt) => perform(handler, json, { id: job.id, attempt })())
  if (options.retry === undefined) return inQueue(timeout)(work)
  const retried = retry<JobFailed | DispatchError>({
    attempts: options.retry.attempts ?? DEFAULT_ATTEMPTS,
    delay: delayOf(options.retry),
    when: (error) => mayRetry(handler, error),
    onRetry(next) {
      if (key === undefined) job.dueAt = now() + next.delay
    }
  })
  if (key === undefined) return retried(inQueue(timeout)(work))
  // All tries share one turn, or the key's next job would pass this one.
  return timeout === undefined ? inQueue()(retried(work)) : inQueue(Infinity)(retried(lastingUpTo(timeout, work)))
}
