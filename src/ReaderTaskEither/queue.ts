import type { ReaderTaskEither as RTE } from 'fp-ts/lib/ReaderTaskEither.js'
import * as S from '../index'
import { aQueue, queueFrom } from '../queue/limit'
import { defect, failing } from '../result'
import { mismatch } from '../show'
import { provide, provideTo, type Reader, type Task } from './provide'
import type { CostedReader } from './types'

/** Nothing, in any real call. While TypeScript types a callback in a `pipe`, `R` is `any`, and this shows it `Seen`. */
type Shown<R, Seen> = 0 extends 1 & R ? RTE<Seen, unknown, unknown> : unknown

function runnerOf(queue: unknown, options: S.JobOptions | undefined): (task: Task) => Task {
  if (aQueue.is(queue)) return options === undefined ? queue.run : queue.runWith(options)
  return () => failing(new S.InvalidOptions([mismatch('queue', 'a queue', queue)]))
}

/**
 * Runs a reader as a job in a queue: this one, or one that is found in the environment.
 *
 * @example
 * pipe(charge(order), inQueue(({ payments }: Queues) => payments, { key: order.customer }))
 */
export function inQueue<SeenE = unknown, SeenA = unknown>(
  queue: S.Queue,
  options?: S.JobOptions<SeenE, SeenA>
): <R, E, A>(reader: CostedReader<SeenE, SeenA, R, E, A>) => RTE<R, E | S.QueueError, A>
/** In a `pipe`, a function with no annotation gets the environment of the reader before it. */
export function inQueue<Seen, R2 = Seen, SeenE = unknown, SeenA = unknown>(
  queue: (env: R2) => S.Queue,
  options?: S.JobOptions<SeenE, SeenA>
): <R, E, A>(reader: CostedReader<SeenE, SeenA, R, E, A> & Shown<R, Seen>) => RTE<R & NoInfer<R2>, E | S.QueueError, A>
export function inQueue(queue: unknown, options?: S.JobOptions): (reader: never) => Reader {
  return (reader) => (env) => async () => {
    try {
      return runnerOf(typeof queue === 'function' ? queue(env) : queue, options)(provide(env)(reader))()
    } catch (cause) {
      return defect(cause)
    }
  }
}

/** The same function, with every call, in any environment, going through one queue: yours, or a new one with these options. */
export function limit<Args extends ReadonlyArray<unknown>, R, E, A>(
  f: (...args: Args) => RTE<R, E, A>,
  queueOrOptions: S.Queue | S.QueueOptions
): (...args: Args) => RTE<R, E | S.QueueError, A>
export function limit(f: unknown, queueOrOptions: S.Queue | S.QueueOptions): (...args: unknown[]) => Reader {
  const queue = queueFrom(queueOrOptions)
  if (queue._tag === 'Left') return () => () => failing(queue.left)
  return (...args) =>
    (env) =>
      S.limit(provideTo(env, f), queue.right)(...args)
}
