import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { InvalidOptions, ManagedDispatcher } from '../../index'
import { dispatcherOn } from '../../jobs/dispatcher'
import { read } from '../../options/codec'
import { orThrow, right } from '../../result'
import { DispatcherOptions } from '../options'
import { RedisQueue } from '../storage/queue'
import { onRedis } from './transport'

/**
 * Makes a dispatcher whose jobs are stored in Redis and run by `startWorker`, or says what is wrong with the options
 * or with the installed version of BullMQ.
 * It connects in the background, and keeps the process alive until its `close`.
 *
 * @example
 * makeDispatcher({ connection: 'redis://localhost:6379', queue: 'images' })
 */
export const makeDispatcher =
  (given: DispatcherOptions): IOEither<InvalidOptions, ManagedDispatcher> =>
  () => {
    const checked = read(DispatcherOptions, given)
    if (checked._tag === 'Left') return checked
    const queue = RedisQueue.open(checked.right, 'add')
    if (queue._tag === 'Left') return queue
    return right(dispatcherOn(onRedis(queue.right, checked.right), checked.right.jobs ?? []))
  }

/** As `makeDispatcher`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeDispatcher = (options: DispatcherOptions): ManagedDispatcher =>
  orThrow(makeDispatcher(options)())
