import type { IO } from 'fp-ts/lib/IO.js'
import { initialLimit, observe, type Observation } from '../core/adaptive-limit'
import { InvalidOptions, tagOfOurs } from '../errors'
import { options, read } from '../options/codec'
import { callback, number, queueWith, wholeFrom } from '../options/settings'
import { left } from '../result'
import { report } from '../runtime/unhandled'
import { mismatch } from '../show'
import type { QueueEvent } from './events'
import type { Queue } from './types'

/** The options of `adaptConcurrency`. */
export interface AdaptOptions {
  /** The least concurrency. Make it at least the most `slots` that a job takes. Default: 1. */
  readonly min?: number | undefined
  readonly max: number
  /** Whether a task's error says that the service has too much to do, as HTTP 429 and 503 do. A `Timeout` always does. */
  readonly overloaded?: ((error: unknown) => boolean) | undefined
  /** How many times the unloaded latency counts as overload. `Infinity` ignores latency. Default: 1.4. */
  readonly tolerance?: number | undefined
}

const AdaptOptions = /* @__PURE__ */ options<AdaptOptions>(
  'AdaptOptions',
  {
    min: /* @__PURE__ */ wholeFrom(1),
    max: /* @__PURE__ */ wholeFrom(1),
    overloaded: /* @__PURE__ */ callback(),
    tolerance: /* @__PURE__ */ number('a number above 1', (n) => n > 1)
  },
  {
    required: ['max'],
    conflict: ({ min = 1, max }) => (min > max ? mismatch('min', `at most the max of ${max}`, min) : undefined)
  }
)

const adaptable = /* @__PURE__ */ queueWith<Queue>('configure', 'stats', 'subscribe')

/**
 * Moves a queue's concurrency to what the service behind it can take, until the inner `IO` is run. Each timeout or
 * `overloaded` error takes one slot away, and rising latency cuts the limit in proportion. It grows only while all of
 * it is in use.
 *
 * It starts from the queue's concurrency, or from `min` if that has none. Start below what the service can take, so
 * that it sees the unloaded latency early. It judges by the queue's jobs, so put `retry` outside the queue. If their
 * latencies vary by as much as their mean, chance looks like overload, and throughput can halve. Then raise
 * `tolerance`, or set it to `Infinity` and rely on a timeout.
 *
 * Bad arguments are reported as an unhandled `InvalidOptions`, and leave the queue as it is.
 *
 * @example
 * const stop = adaptConcurrency(queue, { max: 200, overloaded: (error) => error === 'busy' })()
 */
export const adaptConcurrency =
  (queue: Queue, given: AdaptOptions): IO<IO<void>> =>
  () => {
    const checked = adaptable.is(queue)
      ? read(AdaptOptions, given)
      : left(new InvalidOptions([mismatch('queue', adaptable.name, queue)]))
    if (checked._tag === 'Right') return adapt(queue, checked.right)
    report('a call was ignored', checked.left)
    return () => undefined
  }

function adapt(queue: Queue, { min = 1, max, overloaded, tolerance = 1.4 }: AdaptOptions): IO<void> {
  const bounds = { min, max, tolerance }
  let state = initialLimit(bounds, queue.stats().concurrency)

  function observationOf(event: QueueEvent): Observation | undefined {
    if (event._tag === 'Succeeded') return event
    if (event._tag === 'TimedOut' || event._tag === 'Failed')
      return tagOfOurs(event.error) === 'Timeout' || overloaded?.(event.error) ? { _tag: 'Overloaded' } : undefined
    if (state.round.wasInUse || (event._tag !== 'Started' && event._tag !== 'Saturated')) return undefined
    // Jobs of several slots may wait for the limit without ever filling it.
    return event._tag === 'Saturated' || queue.stats().limitedBy === 'concurrency' ? { _tag: 'LimitInUse' } : undefined
  }

  const unsubscribe = queue.subscribe((event) => {
    const observation = observationOf(event)
    const { limit } = state
    if (observation !== undefined) state = observe(bounds, state, observation)
    if (state.limit !== limit) queue.configure({ concurrency: state.limit })()
  })()
  queue.configure({ concurrency: state.limit })()
  return unsubscribe
}
