import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, type InvalidOptions, type MissingResult, type QueueError } from '../errors'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { boundFrom, callback, delay, Duration } from '../options/settings'
import { checked, defect, orThrow, right } from '../result'
import { attempt, callTask } from '../runtime/call'
import { Timer } from '../runtime/clock'
import { currentScope } from '../runtime/context'
import { nextTurn } from '../runtime/fairness'
import { sweep } from '../runtime/scope'
import { waitIn } from '../runtime/waiting'
import { mismatch } from '../show'
import { Batch } from './batch'
import { aQueue } from './limit'
import { unsafeMakeQueue } from './queue'
import type { Queue } from './types'

/** The options of `makeBatcher`. */
export interface BatcherOptions<Q, E, A, Id = unknown> {
  /** Answers many requests at once, in any order. */
  readonly resolve: (requests: Q[]) => TaskEither<E, ReadonlyArray<A>>
  /** Ids are compared as a `Map` compares keys. Equal ids in one batch are sent once. */
  readonly requestId: (request: Q) => Id
  /** The id of the request that a result answers. */
  readonly resultId: (result: A) => Id
  /** A batch is due when it has this many distinct ids. Default: `Infinity`. */
  readonly maxSize?: number | undefined
  /** A batch is due this long after its first request. The default, 0, gathers the current tick. */
  readonly maxWait?: Duration | undefined
  /** The least time between two calls of `resolve`. A batch that has to wait goes on filling. */
  readonly spacing?: Duration | undefined
  /** Each batch is one job in this queue. */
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

/**
 * Runs tasks through `queue`, with their real starts at least `spacing` apart. One at a time waits in `queue`, and
 * the gate is held from the moment it starts, so a wait there cannot squeeze the gaps.
 */
function spaced(queue: Queue, spacing: number): Queue['run'] {
  if (spacing === 0) return queue.run
  const gate = unsafeMakeQueue({ concurrency: 1 })
  return (task) => () => {
    const scope = currentScope()
    return new Promise((resolve) => {
      const passage: TaskEither<never, void> = () =>
        new Promise((leave) => {
          const announced: typeof task = () => {
            gate.holdFor(spacing)()
            leave(right(undefined))
            return task()
          }
          void attempt(scope, queue.run(announced)).then((result) => {
            resolve(result)
            leave(right(undefined))
          })
        })
      void gate
        .run(passage)()
        .then((passed) => passed._tag === 'Left' && resolve(passed))
    })
  }
}

function batcherOf<Q, E, A>(given: BatcherOptions<Q, E, A>): Batcher<Q, E, A> {
  type Ours = Batch<Q, E | QueueError, A>
  const { resolve, requestId, resultId, maxSize = Infinity, queue = unsafeMakeQueue() } = given
  const maxWait = millis(given.maxWait ?? 0)
  const schedule = spaced(queue, millis(given.spacing ?? 0))
  const unsettled = new Map<Ours, Timer>()
  let open: Ours | undefined

  const resolveAll =
    (batch: Ours): TaskEither<E | QueueError, ReadonlyMap<unknown, A>> =>
    async () => {
      batch.phase = 'sent'
      if (open === batch) open = undefined
      const results = checked(await callTask(resolve(batch.requests())))
      if (results._tag === 'Left') return results
      if (!Array.isArray(results.right)) throw new TypeError(mismatch("a batch's results", 'an array', results.right))
      return right(new Map(results.right.map((result: A) => [resultId(result), result])))
    }

  function makeDue(batch: Ours): void {
    if (batch.phase !== 'gathering' || !unsettled.has(batch)) return
    batch.phase = 'due'
    unsettled.get(batch)?.cancel()
    void attempt(batch.scope, schedule(resolveAll(batch))).then((outcome) => {
      batch.scope.end()
      batch.settle(outcome)
    })
  }

  function openBatch(): Ours {
    const batch: Ours = new Batch(() => {
      unsettled.get(batch)?.cancel()
      unsettled.delete(batch)
      if (open === batch) open = undefined
    })
    unsettled.set(
      batch,
      Timer.after(maxWait, () => makeDue(batch))
    )
    // The turn comes sooner than a real timer can; the timer is for a fake clock, which may move before the turn.
    if (maxWait === 0) void nextTurn().then(() => makeDue(batch))
    return batch
  }

  return {
    run: (request) => () =>
      waitIn<E | MissingResult | QueueError, A>(currentScope(), (answer) => {
        let id: unknown
        try {
          id = requestId(request)
        } catch (cause) {
          return answer(defect(cause))
        }
        const batch = open !== undefined && (open.size < maxSize || open.has(id)) ? open : (open = openBatch())
        const leave = batch.join(id, request, answer)
        if (batch.size === maxSize) makeDue(batch)
        return leave
      }),
    async flush() {
      const batches = [...unsettled.keys()]
      batches.forEach(makeDue)
      await Promise.all(batches.map(({ done }) => done))
    },
    clear() {
      const error = new Cancelled('the batcher was cleared')
      sweep(() => [...unsettled.keys()].filter(({ phase }) => phase !== 'sent').forEach((batch) => batch.cancel(error)))
    }
  }
}
