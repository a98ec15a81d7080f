// A dispatcher's calls, as requests to Redis.
import { randomUUID } from 'node:crypto'
import type { Either } from 'fp-ts/lib/Either.js'
import {
  Cancelled,
  InvalidOptions,
  JobNotFound,
  QueueClosed,
  Unavailable,
  type DispatchError,
  type DispatchOptions
} from '../index'
import { awaitAnswer } from '../jobs/awaiting'
import { settlesWithin } from '../jobs/patience'
import type { Outcome } from '../jobs/perform'
import type { Order, Reply, Transport } from '../jobs/transport'
import { Underway } from '../jobs/underway'
import { read } from '../options/codec'
import { millis } from '../options/duration'
import { left, right } from '../result'
import { openFailure, openOutput, sealFailure } from './envelope'
import { listFailed, type Ask } from './failed'
import type { Link } from './link'
import { countJobs, progressOf, retryFailed, setPaused } from './operations'
import type { DispatcherOptions } from './options'
import { locate, markCancelled } from './records'
import type { Request } from '../connection'
import { removeSchedule, ScheduleOptions, storeSchedule } from './schedules'
import { batchesOf, Store, type Parcel } from './store'
import { Watcher, type Listener } from './watcher'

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
  const ending = told.right
  if (ending.state === 'missing') return left(new JobNotFound(name, id))
  return (ending.state === 'succeeded' ? openOutput : openFailure)(name, ending.text)
}

export function onRedis(link: Link, options: DispatcherOptions): Transport {
  const { outageTimeout = '1m', closeTimeout = '10s', replicas = 0 } = options
  const { layout } = link
  const store = new Store(link, replicas)
  const watcher = new Watcher(link, [layout.channel('ended'), layout.channel('cancelled')], millis(outageTimeout))
  const requests = new Underway()
  const abandonments = new Underway()
  let closed = false

  const request = <A>(asked: Request<DispatchError, A>): Reply<A> =>
    closed ? refuse(new QueueClosed()) : requests.track(link.request(asked))

  const ask: Ask = (send) => request({ send: () => send().then(right) })

  const about = <A>(name: string, id: string, send: () => Reply<A>): Reply<A> =>
    request({ id, send: () => store.onceStored(name, id, send) })

  function pack(order: Order, submitted: boolean): Either<InvalidOptions, Parcel> {
    const problem = problemWith(order.options, layout.lanes.length)
    if (problem !== undefined) return left(new InvalidOptions([problem]))
    return right(store.pack(order, order.options.id ?? randomUUID(), submitted))
  }

  const add = (parcel: Parcel, send = () => store.add([parcel])): Reply<string[]> =>
    request({ id: parcel.id, weight: parcel.weight, atomic: replicas === 0, send })

  async function addAll(parcels: ReadonlyArray<Parcel>): Reply<string[]> {
    let failure: Either<DispatchError, never> | undefined
    let anySent = false
    const storing = batchesOf(parcels).map(async ({ parcels, weight }) => {
      // A batch that went on after one had failed would leave a gap in its keys' order.
      const stored = await request({ weight, send: async () => failure ?? ((anySent = true), store.add(parcels)) })
      if (stored._tag === 'Left') failure ??= stored
    })
    await Promise.all(storing)
    if (failure?._tag !== 'Left') return right(parcels.map(({ id }) => id))
    return failure.left._tag === 'Unavailable' ? left(new Unavailable(failure.left.cause, anySent)) : failure
  }

  const outcome = (name: string, id: string, key: string): Promise<Outcome> =>
    awaitAnswer((answer: (outcome: Outcome) => void) => {
      if (closed) return answer(left(new QueueClosed()))
      const unwatch = watcher.watch(key, (told) => answer(outcomeOf(name, id, told)))
      watcher.look([key])
      return unwatch
    })

  async function cancel(name: string, id: string): Reply<boolean> {
    const was = await markCancelled(link, name, id, sealFailure(new Cancelled('the job was cancelled')))
    return was === null ? left(new JobNotFound(name, id)) : right(was === 'cancelled')
  }

  /** A job that only its caller knows of goes with its caller. No caller waits for this, so it has no deadline. */
  function abandon({ name, id }: Parcel, sent: Promise<unknown>): void {
    const cancelling = Promise.allSettled([sent]).then(() => cancel(name, id))
    void abandonments.track(cancelling.catch(link.report))
  }

  return {
    async run(order) {
      const packed = pack(order, false)
      if (packed._tag === 'Left') return packed
      const parcel = packed.right
      let sent: ReturnType<Store['add']> | undefined
      const keys = await add(parcel, () => (sent = store.add([parcel])))
      const result = keys._tag === 'Left' ? keys : await outcome(parcel.name, parcel.id, keys.right[0])
      const cancelled = result._tag === 'Left' && result.left._tag === 'Cancelled'
      if (cancelled && !parcel.idWasChosen && sent !== undefined) abandon(parcel, sent)
      return result
    },
    async submit(order) {
      const parcel = pack(order, true)
      if (parcel._tag === 'Left') return parcel
      const keys = await add(parcel.right)
      return keys._tag === 'Left' ? keys : right(parcel.right.id)
    },
    submitAll(orders) {
      const parcels: Parcel[] = []
      for (const order of orders) {
        const parcel = pack(order, true)
        if (parcel._tag === 'Left') return refuse(parcel.left)
        parcels.push(parcel.right)
      }
      return addAll(parcels)
    },
    async result(name, id) {
      const key = await about(name, id, () => locate(link, name, id).then(right))
      if (key._tag === 'Left') return key
      return key.right === null ? left(new JobNotFound(name, id)) : outcome(name, id, key.right)
    },
    cancel: (name, id) => about(name, id, () => cancel(name, id)),
    status: (name, id) => about(name, id, () => progressOf(link, name, id)),
    counts: () => ask(() => countJobs(link)),
    failed: (name, limit, after) => listFailed(link, ask, name, limit, after),
    retryFailed: (name, id) => about(name, id, () => retryFailed(link, name, id, store.replicas)),
    setPaused: (paused) => ask(() => setPaused(link, paused)),
    schedule(name, json, given) {
      const checked = read(ScheduleOptions, given)
      if (checked._tag === 'Left') return refuse(checked.left)
      return request({
        atomic: replicas === 0,
        async send() {
          const key = await storeSchedule(link, name, json, checked.right)
          return right(await store.replicas?.have([key]))
        }
      })
    },
    unschedule: (name, id) => ask(() => removeSchedule(link, name, id)),
    async close(answered) {
      await settlesWithin(
        closeTimeout,
        answered.then(() => abandonments.ended())
      )
      closed = true
      watcher.failAll(new QueueClosed())
      link.requests.failUnsent(new QueueClosed())
      await requests.ended()
      await link.close()
    }
  }
}
