import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { InvalidOptions, MissingResult, QueueError } from '../errors'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { boundFrom, callback, delay, Duration } from '../options/settings'
import { defect, orThrow, right } from '../result'
import { currentScope } from '../runtime/context'
import { waitIn } from '../runtime/waiting'
import { Batching } from './batching'
import { aQueue } from './limit'
import { unsafeMakeQueue } from './queue'
import type { Queue } from './types'

/** The options of `makeBatcher`. */
export interface BatcherOptions<Q, E, A, Id = unknown> {
  /**
   * Answers many requests at once, in any order. If it gives several results for one id, the last is used and the fault
   * goes to `onUnhandled`, so group such rows here.
   */
  readonly resolve: (requests: Q[]) => TaskEither<E, ReadonlyArray<A>>
  /**
   * Ids are compared as a `Map` compares keys. Equal ids in one batch are sent once. Of two different writes with one
   * id, only the first that is still wanted is sent, and both callers get its result.
   */
  readonly requestId: (request: Q) => Id
  /** The id of the request that a result answers. */
  readonly resultId: (result: A) => Id
  /**
   * A batch is due when it has this many distinct ids. Default: `Infinity`.
   *
   * A batch holds only requests that wait at the same time. So under `forEach` or `stream`, set `concurrency` to
   * `maxSize` times the number of batches that you want at once.
   */
  readonly maxSize?: number | undefined
  /**
   * A batch is due this long after its first request. The default, 0, gathers the current tick. With `Infinity`, a
   * batch waits for `maxSize` or a `flush`, and does not keep the process alive.
   */
  readonly maxWait?: Duration | undefined
  /** The least time between two calls of `resolve`. A batch that has to wait goes on filling. */
  readonly spacing?: Duration | undefined
  /**
   * Each batch is one job in this queue, and goes on filling while it waits. A `retry` inside `resolve` stays one job.
   * To count each try against a rate, leave this option out, and resolve with
   * `pipe(request, queue.run, retry(options))`.
   */
  readonly queue?: Queue | undefined
}

/** Gathers single requests into batches. */
export interface Batcher<Q, E, A> {
  /** The result for one request. Cancelling it never harms the others in its batch. */
  readonly run: (request: Q) => TaskEither<E | MissingResult | QueueError, A>
  /** Makes the open batch due now, and resolves when all batches so far have settled. */
  readonly flush: Task<void>
  /** Gives `Cancelled` to every request that has not been sent. */
  readonly clear: IO<void>
}

const BatcherOptions = options<BatcherOptions<unknown, unknown, unknown>>(
  'BatcherOptions',
  {
    resolve: callback(),
    requestId: callback(),
    resultId: callback(),
    maxSize: boundFrom(1),
    maxWait: Duration,
    spacing: delay,
    queue: aQueue
  },
  { required: ['resolve', 'requestId', 'resultId'] }
)

/**
 * Makes a batcher, or says what is wrong with the options.
 *
 * @example
 * makeBatcher({ resolve: fetchUsers, requestId: (id: number) => id, resultId: (user) => user.id, maxSize: 50 })
 */
export const makeBatcher =
  <Q, E, A, Id>(given: BatcherOptions<Q, E, A, Id>): IOEither<InvalidOptions, Batcher<Q, E, A>> =>
  () => {
    const valid = read(BatcherOptions, given)
    return valid._tag === 'Left' ? valid : right(batcherOf(valid.right as BatcherOptions<Q, E, A>))
  }

/** As `makeBatcher`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeBatcher = <Q, E, A, Id>(options: BatcherOptions<Q, E, A, Id>): Batcher<Q, E, A> =>
  orThrow(makeBatcher(options)())

function batcherOf<Q, E, A>(given: BatcherOptions<Q, E, A>): Batcher<Q, E, A> {
  const { requestId, maxSize = Infinity, maxWait = 0, spacing = 0, queue = unsafeMakeQueue() } = given
  const settings = { maxSize, maxWait: millis(maxWait), spacing: millis(spacing) }
  const batching = new Batching(settings, given, queue)
  return {
    run: (request) => () =>
      waitIn<E | MissingResult | QueueError, A>(currentScope(), (answer) => {
        try {
          return batching.request(request, requestId(request), answer as never)
        } catch (cause) {
          return answer(defect(cause))
        }
      }),
    flush: () => batching.flush(),
    clear: () => batching.clear()
  }
}
