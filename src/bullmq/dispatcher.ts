import { randomUUID } from 'node:crypto'
import type { Either } from 'fp-ts/lib/Either.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import {
  Cancelled,
  InvalidOptions,
  JobNotFound,
  QueueClosed,
  Unavailable,
  type Dispatcher,
  type DispatchError,
  type DispatchOptions
} from '../index'
import { awaitAnswer } from '../jobs/awaiting'
import { dispatcherOn } from '../jobs/dispatcher'
import { settlesWithin } from '../jobs/patience'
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

// Without the limit, BullMQ adds a stack trace to the job at each try, and sends them all each time.
const RETRYING = { backoff: { type: 'custom' }, stackTraceLimit: 0 }

/** Stores the job, unless its id is taken, and gives its Redis key. */
async function store(link: Link, order: Order, jobId: string): Promise<Either<InvalidOptions, string>> {
  const { key, priority } = order.options
  const envelope = sealJob(order)
  if (key !== undefined || order.options.id !== undefined) {
    // BullMQ knows of an id only within one lane.
    const [agreed, earlier] = await Promise.all([key !== undefined && followLanes(link), locate(link, jobId)])
    if (earlier !== null) return right(earlier)
    if (agreed && agreed._tag === 'Left') return agreed
  }
  const queue = link.layout.queueFor(key)
  // A lane's worker retries by itself, as BullMQ would let the next job pass meanwhile.
  const retrying = envelope.retry && { attempts: envelope.retry.attempts, ...RETRYING }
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
  const abandonments = new Underway()
  // Storing may take two round trips. A call about the same job must not overtake it.
  const beingStored = new Map<string, Promise<unknown>>()
  let closed = false

  const request = <A>(id: string, send: () => Promise<Either<DispatchError, A>>): Reply<A> =>
    closed ? refuse(new QueueClosed()) : requests.track(link.request(send, id))

  function submit(order: Order, id: string, onSent?: () => void): Reply<string> {
    const refusal = refusalOf(order.options, layout.lanes.length)
    if (refusal !== undefined) return refuse(new InvalidOptions([refusal]))
    return request(id, () => {
      const jobId = jobIdOf(order.name, id)
      const stored = store(link, order, jobId)
      const forget = (): unknown => beingStored.get(jobId) === ended && beingStored.delete(jobId)
      const ended = stored.then(forget, forget)
      beingStored.set(jobId, ended)
      onSent?.()
      return stored
    })
  }

  function onceStored<A>(name: string, id: string, ask: (jobId: string) => Promise<A>): Promise<A> {
    const jobId = jobIdOf(name, id)
    return beingStored.get(jobId)?.then(() => ask(jobId)) ?? ask(jobId)
  }

  const outcome = (name: string, id: string, key: string): Promise<Outcome> =>
    awaitAnswer((answer: (outcome: Outcome) => void) => {
      if (closed) return answer(left(new QueueClosed()))
      const unwatch = watcher.watch(key, (told) => answer(outcomeOf(name, id, told)))
      watcher.look([key])
      return unwatch
    })

  async function cancel(name: string, id: string): Reply<boolean> {
    const failure = sealFailure(new Cancelled('the job was cancelled'))
    const was = await onceStored(name, id, (jobId) => markCancelled(link, jobId, failure))
    return was === 'missing' ? left(new JobNotFound(name, id)) : right(was === 'cancelled')
  }

  /** A job that only its caller knows of goes with its caller. No caller waits for this, so it has no deadline. */
  const abandon = (name: string, id: string): void => void abandonments.track(cancel(name, id).catch(link.report))

  return {
    run: (order) => async () => {
      const { name, options } = order
      const id = options.id ?? randomUUID()
      let sent = false
      const key = await submit(order, id, () => (sent = true))
      const result = key._tag === 'Left' ? key : await outcome(name, id, key.right)
      const cancelled = result._tag === 'Left' && result.left._tag === 'Cancelled'
      if (cancelled && options.id === undefined && sent) abandon(name, id)
      return result
    },
    submit: (order) => async () => {
      const id = order.options.id ?? randomUUID()
      const key = await submit(order, id)
      return key._tag === 'Left' ? key : right(id)
    },
    result: (name, id) => async () => {
      const key = await request(id, () => onceStored(name, id, (jobId) => locate(link, jobId)).then(right))
      if (key._tag === 'Left') return key
      return key.right === null ? left(new JobNotFound(name, id)) : outcome(name, id, key.right)
    },
    cancel: (name, id) => () => request(id, () => cancel(name, id)),
    async close(answered) {
      await settlesWithin(
        closeTimeout,
        answered.then(() => abandonments.ended())
      )
      closed = true
      watcher.failAll(new QueueClosed())
      link.failUnsent()
      await requests.ended()
      await link.close()
    }
  }
}
