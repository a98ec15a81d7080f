// A dispatcher's calls, as requests to Redis.
import { randomUUID } from 'node:crypto'
import type { Either } from 'fp-ts/lib/Either.js'
import { InvalidOptions, JobNotFound, QueueClosed, Unavailable } from '../../index'
import type { DispatchError, DispatchOptions } from '../../index'
import type { Request } from '../../connection'
import { awaitAnswer } from '../../jobs/awaiting'
import { settlesWithin } from '../../jobs/patience'
import type { Outcome } from '../../jobs/perform'
import type { Order, Reply, Transport } from '../../jobs/transport'
import { Underway } from '../../jobs/underway'
import { read } from '../../options/codec'
import { millis } from '../../options/duration'
import { left, orThrow, right } from '../../result'
import type { DispatcherOptions } from '../options'
import { decodeFailure, decodeOutput } from '../storage/envelope'
import type { RedisQueue } from '../storage/queue'
import { locate } from '../storage/records'
import { Replicas } from '../storage/replicas'
import { Watcher, type Listener } from '../storage/watcher'
import { failedJobs } from './failed'
import { cancel, countJobs, progressOf, retryFailed, setPaused } from './operations'
import { removeSchedule, ScheduleOptions, storeSchedule } from './schedules'
import { batchesOf, Sender, type NewJob } from './sender'

const refuse = (error: DispatchError): Reply<never> => Promise.resolve(left(error))

function problemWith({ key, priority, delay }: DispatchOptions, lanes: number): string | undefined {
  if (key === undefined) return undefined
  if (lanes === 0) return 'key: needs the lanes option, on the dispatcher and its workers'
  const other = priority !== undefined ? 'priority' : millis(delay) ? 'delay' : undefined
  return other && `key and ${other}: expected one of the two, as a lane runs its jobs in arrival order`
}

function outcomeOf(name: string, id: string, told: Parameters<Listener>[0]): Outcome {
  if (told._tag === 'Left')
    return left(told.left._tag === 'Unavailable' ? new Unavailable(told.left.cause, true, id) : told.left)
  const [state, text] = told.right
  if (state === 'missing') return left(new JobNotFound(name, id))
  return (state === 'succeeded' ? decodeOutput : decodeFailure)(name, text)
}

export function onRedis(queue: RedisQueue, options: DispatcherOptions): Transport {
  const { outageTimeout = '1m', closeTimeout = '10s' } = options
  const { layout, link } = queue
  const replicas = options.replicas ? new Replicas(queue, options.replicas) : undefined
  const sender = new Sender(queue, replicas)
  const watcher = new Watcher(queue, [layout.channel('ended'), layout.channel('cancelled')], millis(outageTimeout))
  const requests = new Underway()
  const cancellations = new Underway()
  let closed = false

  const request = <A>(asked: Request<DispatchError, A>): Reply<A> =>
    closed ? refuse(new QueueClosed()) : requests.track(link.request(asked))

  const ask = <A>(send: () => Promise<A>): Reply<A> => request({ send: () => send().then(right) })

  const about = <A>(name: string, id: string, send: () => Reply<A>): Reply<A> =>
    request({ id, send: () => sender.onceStored(name, id, send) })

  function prepare(order: Order, submitted: boolean): Either<InvalidOptions, NewJob> {
    const problem = problemWith(order.options, layout.lanes.length)
    if (problem !== undefined) return left(new InvalidOptions([problem]))
    return right(sender.prepare(order, order.options.id ?? randomUUID(), submitted))
  }

  const add = (job: NewJob, send = () => sender.add([job])): Reply<string[]> =>
    request({ id: job.id, weight: job.weight, atomic: !replicas, send })

  async function addAll(jobs: ReadonlyArray<NewJob>): Reply<string[]> {
    let failure: Either<DispatchError, never> | undefined
    let anySent = false
    const storing = batchesOf(jobs).map(async ({ jobs, weight }) => {
      // A batch that went on after one had failed would leave a gap in its keys' order.
      const stored = await request({ weight, send: async () => failure ?? ((anySent = true), sender.add(jobs)) })
      if (stored._tag === 'Left') failure ??= stored
    })
    await Promise.all(storing)
    if (failure?._tag !== 'Left') return right(jobs.map(({ id }) => id))
    return failure.left._tag === 'Unavailable' ? left(new Unavailable(failure.left.cause, anySent)) : failure
  }

  const outcome = (name: string, id: string, key: string): Promise<Outcome> =>
    awaitAnswer((answer: (outcome: Outcome) => void) => {
      if (closed) return answer(left(new QueueClosed()))
      const unwatch = watcher.watch(key, (told) => answer(outcomeOf(name, id, told)))
      watcher.readSoon([key])
      return unwatch
    })

  /** Cancels a job whose id only its cancelled caller knew. Nobody waits for this, so it has no deadline. */
  function cancelWithCaller({ name, id }: NewJob, sent: Promise<unknown>): void {
    const cancelling = Promise.allSettled([sent]).then(() => cancel(queue, name, id))
    void cancellations.track(cancelling.catch(link.report))
  }

  return {
    async run(order) {
      const prepared = prepare(order, false)
      if (prepared._tag === 'Left') return prepared
      const job = prepared.right
      let sent: ReturnType<Sender['add']> | undefined
      const keys = await add(job, () => (sent = sender.add([job])))
      const result = keys._tag === 'Left' ? keys : await outcome(job.name, job.id, keys.right[0])
      const cancelled = result._tag === 'Left' && result.left._tag === 'Cancelled'
      if (cancelled && order.options.id === undefined && sent !== undefined) cancelWithCaller(job, sent)
      return result
    },
    async submit(order) {
      const job = prepare(order, true)
      if (job._tag === 'Left') return job
      const keys = await add(job.right)
      return keys._tag === 'Left' ? keys : right(job.right.id)
    },
    submitAll(orders) {
      const jobs: NewJob[] = []
      for (const order of orders) {
        const job = prepare(order, true)
        if (job._tag === 'Left') return refuse(job.left)
        jobs.push(job.right)
      }
      return addAll(jobs)
    },
    async result(name, id) {
      const key = await about(name, id, () => locate(queue, name, id).then(right))
      if (key._tag === 'Left') return key
      return key.right === null ? left(new JobNotFound(name, id)) : outcome(name, id, key.right)
    },
    cancel: (name, id) => about(name, id, () => cancel(queue, name, id)),
    status: (name, id) => about(name, id, () => progressOf(queue, name, id)),
    counts: () => ask(() => countJobs(queue)),
    failed: (name, limit, after) =>
      failedJobs(queue, (send) => ask(send).then(orThrow), name, limit, after).then(right, left),
    retryFailed: (name, id) => about(name, id, () => retryFailed(queue, name, id, replicas)),
    setPaused: (paused) => ask(() => setPaused(queue, paused)),
    schedule(name, json, given) {
      const checked = read(ScheduleOptions, given)
      if (checked._tag === 'Left') return refuse(checked.left)
      return request({
        atomic: !replicas,
        async send() {
          const key = await storeSchedule(queue, name, json, checked.right)
          return right(await replicas?.have([key]))
        }
      })
    },
    unschedule: (name, id) => ask(() => removeSchedule(queue, name, id)),
    async close(answered) {
      await settlesWithin(
        closeTimeout,
        answered.then(() => cancellations.ended())
      )
      closed = true
      watcher.failAll(new QueueClosed())
      link.requests.failUnsent(new QueueClosed())
      await requests.ended()
      await queue.close()
    }
  }
}
