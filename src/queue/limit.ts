import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { InvalidOptions, QueueError } from '../errors'
import { read } from '../options/codec'
import type { QueueOptions } from '../options/queue'
import { hasMethods, queueWith } from '../options/settings'
import { failing } from '../result'
import { callTask } from '../runtime/call'
import { makeQueue } from './queue'
import type { Queue } from './types'

export const aQueue = /* @__PURE__ */ queueWith<Queue>('run', 'runWith')

export const queueFrom = (given: Queue | QueueOptions): Either<InvalidOptions, Queue> =>
  hasMethods(given, ['run', 'runWith']) ? read(aQueue, given) : makeQueue(given as QueueOptions)()

/**
 * The same function, with every call going through one queue: yours, or a new one with these options. A call's
 * arguments are its job's `data`, so a discipline can order by them.
 *
 * @example
 * const fetchPolitely = limit(fetchPage, { concurrency: 2, spacing: '100ms' })
 */
export function limit<Args extends ReadonlyArray<unknown>, E, A>(
  f: (...args: Args) => TaskEither<E, A>,
  queueOrOptions: Queue | QueueOptions
): (...args: Args) => TaskEither<E | QueueError, A> {
  const queue = queueFrom(queueOrOptions)
  if (queue._tag === 'Left') return () => failing(queue.left)
  return (...args) => queue.right.runWith({ data: args })(() => callTask(f(...args)))
}
