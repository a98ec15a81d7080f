import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { QueueError } from '../errors'
import { read, setting } from '../options/codec'
import type { QueueOptions } from '../options/queue'
import { withMethods } from '../options/settings'
import { failing } from '../result'
import { callTask } from '../runtime/call'
import { makeQueue } from './queue'
import type { Queue } from './types'

const canRun = withMethods<Queue>('a queue', 'run', 'runWith')
// A pool has `run` too, but that takes an input and not a task.
const isPool = (value: unknown): boolean =>
  canRun.is(value) && 'add' in value && 'remove' in value && !('fork' in value)

export const aQueue = setting<Queue>({
  expected: 'a queue',
  accepts: (value): value is Queue => canRun.is(value) && !isPool(value)
})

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
  const queue = canRun.is(queueOrOptions) ? read(aQueue, queueOrOptions) : makeQueue(queueOrOptions)()
  if (queue._tag === 'Left') return () => failing(queue.left)
  return (...args) => queue.right.runWith({ data: args })(() => callTask(f(...args)))
}
