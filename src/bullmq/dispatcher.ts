import { randomUUID } from 'node:crypto'
import type { Either } from 'fp-ts/lib/Either.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import {
  Cancelled,
  InvalidOptions,
  JobNotFound,
  QueueClosed,
  Unavailable,
  uncancellable,
  type Dispatcher,
  type DispatchError,
  type DispatchOptions
} from '../index'
import { awaitAnswer } from '../jobs/awaiting'
import { dispatcherOn } from '../jobs/dispatcher'
import type { Outcome } from '../jobs/perform'
import type { Order, Transport } from '../jobs/types'
import { Underway } from '../jobs/underway'
import { read } from '../options/codec'
import { millis } from '../options/duration'
import { left, orThrow, right } from '../result'
import { openFailure, openOutput, sealFailure, sealJob } from './envelope'
import { followLanes } from './lanes'
import { jobIdOf, priorityOf } from './layout'
import { Link } from './link'
import { DispatcherOptions } from './options'
import { settlesWithin } from './patience'
import { locate, markCancelled } from './records'
import { Watcher, type Listener } from './watcher'

/**
 * Makes a dispatcher whose jobs are stored in Redis and run by `startWorker`, or says what is wrong with the options.
 * It connects in the background, and keeps the process alive until its `close`.
 *
 * @example
 * makeDispatcher({ connection: 'redis://localhost:6379', queue: 'images' })
 */
export const makeDispatcher =
  (given: DispatcherOptions): IOEither<InvalidOptions, Dispatcher> =>
  () => {
    const checked = read(DispatcherOptions, given)
    return checked._tag === 'Left' ? checked : right(dispatcherOn(onRedis(checked.right), checked.right.jobs ?? []))
  }

/** As `makeDispatcher`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeDispatcher = (options: DispatcherOptions): Dispatcher => orThrow(makeDispatcher(options)())

type Reply<A> = Promise<Either<DispatchError, A>>

const refuse = (error: DispatchError): Reply<never> => Promise.resolve(left(error))

function refusalOf({ key, priority }: DispatchOptions, lanes: number): string | undefined {
  if (key !== undefined && lanes === 0) return 'key: needs the lanes option, on the dispatcher and its workers'
  if (key !== undefined && priority !== undefined)
    return 'key and priority: expected one of the two, as a lane runs its jobs in arrival order'
  return undefined
}

/** Stores the job, unless its id is taken, and gives its Redis key. */
async function store(link: Link, order: Order, id: string): Promise<Either<InvalidOptions, string>> {
  const { key, priority } = order.options
  const jobId = jobIdOf(order.name, id)
  const envelope = sealJob(order)
  if (key !== undefined || (order.options.id !== undefined && link.layout.lanes.length > 0)) {
    // BullMQ knows of an id only within one lane.
    const [agreed, earlier] = await Promise.all([followLanes(link), locate(link, jobId)])
    if (earlier !== null) return right(earlier)
    if (agreed._tag === 'Left') return agreed
  }
  const queue = link.layout.queueFor(key)
  // A lane's worker retries by itself. BullMQ would let the next job pass meanwhile.
  const retrying = envelope.retry && { attempts: envelope.retry.attempts, backoff: { type: 'custom' } }
  const scheduling = key === undefined ? { priority: priorityOf(priority), ...retrying } : {}
  await link.queue(queue).add(order.name, envelope, { jobId, ...scheduling })
  return right(link.layout.redisKey(queue, jobId))
}

function outcomeOf(name: string, id: string, told: Parameters<Listener>[0]): Outcome {
  if (told._tag === 'Left')
    return left(told.left._tag === 'Unavailable' ? new Unavailable(told.left.cause, true, id) : told.left)
  const ending = told.right
  if (ending.state === 'missing') return left(new JobNotFound(name, id))
  return (ending.state === 'succeeded' ? openOutput : openFailure)(name, ending.text)
}

function onRedis(options: DispatcherOptions): Transport {
  const { outageTimeout = '1m', closeTimeout = '10s' } = options
  const link = new Link(options)
  const { layout } = link
  const watcher = new Watcher(link, [layout.channel('ended'), layout.channel('cancelled')], millis(outageTimeout))
  const requests = new Underway()
  let closed = false

  const request = <A>(id: string, send: () => Promise<Either<DispatchError, A>>): Reply<A> =>
    closed ? refuse(new QueueClosed()) : requests.track(link.request(send, id))

  function submit(order: Order, id: string, onStoring?: (stored: Promise<unknown>) => void): Reply<string> {
    const refusal = refusalOf(order.options, layout.lanes.length)
    if (refusal !== undefined) return refuse(new InvalidOptions([refusal]))
    return request(id, () => {
      const stored = store(link, order, id)
      onStoring?.(stored)
      return stored
    })
  }

  const outcome = (name: string, id: string, key: string): Promise<Outcome> =>
    awaitAnswer((answer: (outcome: Outcome) => void) => {
      if (closed) return answer(left(new QueueClosed()))
      const unwatch = watcher.watch(key, (told) => answer(outcomeOf(name, id, told)))
      watcher.look([key])
      return unwatch
    })

  const cancel = (name: string, id: string, after?: Promise<unknown>): Reply<boolean> =>
    request(id, async () => {
      await Promise.allSettled([after])
      const was = await markCancelled(link, jobIdOf(name, id), sealFailure(new Cancelled('the job was cancelled')))
      return was === 'missing' ? left(new JobNotFound(name, id)) : right(was === 'cancelled')
    })

  /** A job that only its caller knows of goes with its caller. */
  async function abandon(name: string, id: string, stored: Promise<unknown>): Promise<void> {
    const cancelled = await uncancellable(() => cancel(name, id, stored))()
    if (cancelled._tag === 'Left' && cancelled.left._tag === 'Unavailable') link.report(cancelled.left)
  }

  return {
    run: (order) => async () => {
      const { name, options } = order
      const id = options.id ?? randomUUID()
      let stored: Promise<unknown> | undefined
      const key = await submit(order, id, (storing) => (stored = storing))
      const result = key._tag === 'Left' ? key : await outcome(name, id, key.right)
      const cancelled = result._tag === 'Left' && result.left._tag === 'Cancelled'
      if (cancelled && options.id === undefined && stored !== undefined) void abandon(name, id, stored)
      return result
    },
    submit: (order) => async () => {
      const id = order.options.id ?? randomUUID()
      const key = await submit(order, id)
      return key._tag === 'Left' ? key : right(id)
    },
    result: (name, id) => async () => {
      const key = await request(id, () => locate(link, jobIdOf(name, id)).then(right))
      if (key._tag === 'Left') return key
      return key.right === null ? left(new JobNotFound(name, id)) : outcome(name, id, key.right)
    },
    cancel: (name, id) => () => cancel(name, id),
    async close(answered) {
      await settlesWithin(closeTimeout, answered)
      closed = true
      watcher.failAll(new QueueClosed())
      await requests.ended()
      await link.close()
    }
  }
}
