import { metrics, trace } from '@opentelemetry/api'
import type { IO } from 'fp-ts/lib/IO.js'
import { InvalidOptions, type Queue } from '../index'
import { read } from '../options/codec'
import { withMethods } from '../options/settings'
import { left } from '../result'
import { report } from '../runtime/unhandled'
import { mismatch } from '../show'
import { QUEUE_NAME, SCOPE } from './conventions'
import { Measurements, NO_JOBS } from './measurements'
import { InstrumentOptions } from './options'
import { WaitSpans } from './spans'

type Observable = Pick<Queue, 'name' | 'subscribe' | 'stats' | 'watchStats'>

const observable = withMethods<Observable>('a queue or a worker pool', 'subscribe', 'stats', 'watchStats')

/**
 * Gives a span for each job's wait, under its caller's span, and the metrics of a queue or a worker pool, until the
 * inner `IO` is run. Nothing of a job's label, key, group, data or result is recorded. Bad arguments are reported as an
 * unhandled `InvalidOptions`, and leave the queue as it is.
 *
 * - The SDK may start later. The counts then appear at the queue's next event.
 * - The queue makes events until you stop, even with no SDK. Stopping ends the open spans, and takes the queue's jobs out
 *   of the counts.
 * - A queue with no name has spans named `wait queue`. The metrics of queues with one name add up.
 * - Each try of a retry is a job. So is each batch, under the span of one of its callers.
 * - A span includes the job's `delay`. If the job never starts, the span has its outcome, and an error status unless the
 *   job was cancelled.
 * - Counts have the unit `{job}`. The histograms' buckets run from 1 ms to 5 minutes; a `View` in the SDK can set others.
 *
 * @example
 * const stop = instrument(unsafeMakeQueue({ name: 'payments', concurrency: 8 }))()
 */
export const instrument =
  (queue: Observable, options: InstrumentOptions = {}): IO<IO<void>> =>
  () => {
    const checked = observable.is(queue)
      ? read(InstrumentOptions, options)
      : left(new InvalidOptions([mismatch('instrument', observable.name, queue)]))
    if (checked._tag === 'Right') return observe(queue, checked.right)
    report('a call was ignored', checked.left)
    return () => undefined
  }

function observe(queue: Observable, options: InstrumentOptions): IO<void> {
  const { name = queue.name, tracerProvider = trace.getTracerProvider(), meterProvider } = options
  const attributes = { ...options.attributes, ...(name === undefined ? {} : { [QUEUE_NAME]: name }) }
  const spans = new WaitSpans(tracerProvider.getTracer(SCOPE), `wait ${name ?? 'queue'}`, attributes)
  const measurements = new Measurements(() => meterProvider ?? metrics.getMeterProvider(), attributes)

  measurements.setLevels(queue.stats())
  const unwatch = queue.watchStats((stats) => measurements.setLevels(stats))()
  const unsubscribe = queue.subscribe((event) => {
    if (!('id' in event)) return
    spans.record(event)
    measurements.record(event)
  })()

  return () => {
    unsubscribe()
    unwatch()
    spans.endAll()
    measurements.setLevels(NO_JOBS)
  }
}
