// Puts jobs into Redis, through BullMQ's own adds.
import type { JobJson, JobsOptions, Queue, RedisQueueBackend } from 'bullmq'
import type { Either } from 'fp-ts/lib/Either.js'
import type { InvalidOptions } from '../index'
import type { Order } from '../jobs/transport'
import { millis } from '../options/duration'
import { left, right } from '../result'
import { sealJob, type JobEnvelope } from './envelope'
import { otherLanes } from './lanes'
import { jobIdOf, priorityOf } from './layout'
import type { Link } from './link'
import { FOUND_AT, OTHER_LANES } from './preludes'
import { Replicas } from './replicas'
import { MOST_IN_FLIGHT } from '../connection'

/** A job as BullMQ takes it, and where it goes. */
export interface Parcel {
  readonly id: string
  readonly idWasChosen: boolean
  readonly queue: string
  readonly weight: number
  readonly name: string
  readonly data: JobEnvelope
  readonly jobId: string
  readonly opts: JobsOptions
}

const CHARACTERS_OF_A_SMALL_JOB = 16_000
// Several batches are in flight at once, so that Redis works on one while the next is made.
const HEAVIEST_BATCH = MOST_IN_FLIGHT / 8

/** About the length of its JSON. */
function sizeOf(json: unknown): number {
  if (typeof json !== 'object' || json === null) return typeof json === 'string' ? json.length : 8
  let size = 0
  if (Array.isArray(json)) for (const item of json) size += sizeOf(item)
  else for (const key in json) size += key.length + sizeOf((json as Record<string, unknown>)[key])
  return size
}

/** The options of a job outside the lanes. Without the limit, BullMQ adds a stack trace to the job at each try. */
export const bullOptionsOf = ({ retry }: JobEnvelope, priority: number | undefined): JobsOptions =>
  retry === undefined
    ? { priority: priorityOf(priority) }
    : { priority: priorityOf(priority), attempts: retry.attempts, backoff: { type: 'custom' }, stackTraceLimit: 0 }

export function batchesOf(parcels: ReadonlyArray<Parcel>): Array<{ parcels: Parcel[]; weight: number }> {
  const batches: ReturnType<typeof batchesOf> = []
  for (const parcel of parcels) {
    if ((batches.at(-1)?.weight ?? Infinity) >= HEAVIEST_BATCH) batches.push({ parcels: [], weight: 0 })
    const batch = batches[batches.length - 1]
    batch.parcels.push(parcel)
    batch.weight += parcel.weight
  }
  return batches
}

const withId = (parcel: Parcel): Parcel => ({ ...parcel, opts: { ...parcel.opts, jobId: parcel.jobId } })

const asStored = ({ name, data, opts }: Parcel): JobJson =>
  ({ name, data: JSON.stringify(data), opts, timestamp: Date.now() }) as JobJson

/**
 * ioredis drops the rest of a pipeline that is cut short, but sends those behind it again, which would leave a gap in a
 * key's order. Lone commands are all sent again, and share their writes anyway.
 */
function sendBulkUnbundled(backend: RedisQueueBackend): void {
  backend.addJobs = async (entries) => {
    const client = await backend.client
    return Promise.all(entries.map(({ job, jobId }) => backend.addJobToTransaction(client, job, jobId)))
  }
}

export class Store {
  // BullMQ's queue adds the trace to a job. Else its backend is enough, and much less work.
  private readonly isTraced: boolean
  readonly replicas: Replicas | undefined
  // By BullMQ's id, the jobs on their way whose ids a caller knows.
  private readonly chosen = new Map<string, Promise<unknown>>()

  constructor(
    private readonly link: Link,
    replicas: number
  ) {
    this.isTraced = link.bullOptions.telemetry !== undefined
    this.replicas = replicas > 0 ? new Replicas(link, replicas) : undefined
    for (const name of link.layout.queues) {
      this.passChecks(link.queue(name))
      sendBulkUnbundled(link.queue(name).getBackend())
    }
  }

  pack(order: Order, id: string, submitted: boolean): Parcel {
    const { name, json, options } = order
    const data = sealJob(order, submitted)
    // A lane's worker retries by itself, as BullMQ would let the next job pass meanwhile.
    const opts = options.key === undefined ? bullOptionsOf(data, options.priority) : {}
    if (options.delay !== undefined) opts.delay = Math.ceil(millis(options.delay))
    const queue = this.link.layout.queueFor(options.key)
    const weight = 1 + Math.floor(sizeOf(json) / CHARACTERS_OF_A_SMALL_JOB)
    return { id, idWasChosen: options.id !== undefined, queue, weight, name, data, jobId: jobIdOf(name, id), opts }
  }

  /** Stores each job unless its id is taken, and gives their Redis keys. */
  add(parcels: ReadonlyArray<Parcel>): Promise<Either<InvalidOptions, string[]>> {
    const stored = this.addNow(parcels)
    for (const { idWasChosen, jobId } of parcels) {
      if (!idWasChosen) continue
      const forget = (): unknown => this.chosen.get(jobId) === ended && this.chosen.delete(jobId)
      const ended = stored.then(forget, forget)
      this.chosen.set(jobId, ended)
    }
    return stored
  }

  /** BullMQ takes a moment to send a job. A question about it must not overtake it. */
  onceStored<A>(name: string, id: string, ask: () => Promise<A>): Promise<A> {
    return this.chosen.get(jobIdOf(name, id))?.then(ask) ?? ask()
  }

  private async addNow(parcels: ReadonlyArray<Parcel>): Promise<Either<InvalidOptions, string[]>> {
    const { link } = this
    const refusal = link.rights.refusal('add')
    if (refusal !== undefined) throw refusal
    const replies = parcels.length === 1 ? [await this.addOne(parcels[0])] : await this.addMany(parcels)
    const keys: string[] = []
    for (const [index, reply = ''] of replies.entries()) {
      if (reply.startsWith(OTHER_LANES)) {
        const advice = 'only a worker that starts can change it'
        return left(otherLanes(reply.slice(OTHER_LANES.length), link.layout.lanes.length, advice))
      }
      keys.push(
        reply.startsWith(FOUND_AT) ? reply.slice(FOUND_AT.length) : link.layout.redisKey(parcels[index].queue, reply)
      )
    }
    if (this.replicas !== undefined) await this.replicas.have(keys)
    return right(keys)
  }

  /** What BullMQ gives as the job's id. */
  private addOne(parcel: Parcel): Promise<string | undefined> {
    const queue = this.link.queue(parcel.queue)
    if (!this.isTraced) return queue.getBackend().addJob(asStored(parcel), parcel.jobId)
    return queue.add(parcel.name, parcel.data, withId(parcel).opts).then(({ id }) => id)
  }

  private async addBulk(name: string, parcels: ReadonlyArray<Parcel>): Promise<Array<string | undefined>> {
    const queue = this.link.queue(name)
    if (this.isTraced) return (await queue.addBulk(parcels.map(withId))).map(({ id }) => id)
    return queue.getBackend().addJobs(parcels.map((parcel) => ({ job: asStored(parcel), jobId: parcel.jobId })))
  }

  private async addMany(parcels: ReadonlyArray<Parcel>): Promise<Array<string | undefined>> {
    const byQueue = new Map<string, number[]>()
    parcels.forEach(({ queue }, index) => byQueue.get(queue)?.push(index) ?? byQueue.set(queue, [index]))
    const replies = new Array<string | undefined>(parcels.length)
    await Promise.all(
      [...byQueue].map(async ([queue, indexes]) => {
        const ids = await this.addBulk(
          queue,
          indexes.map((index) => parcels[index])
        )
        ids.forEach((id, place) => (replies[indexes[place]] = id))
      })
    )
    return replies
  }

  /** Gives the prelude of BullMQ's adds its arguments, for the jobs that need it. */
  private passChecks(queue: Queue): void {
    const { layout } = this.link
    const backend: RedisQueueBackend = queue.getBackend()
    const add = backend.addJobToTransaction.bind(backend)
    const stems = [layout.meta, layout.redisKey(layout.main, ''), layout.laneKeyStem]
    const lanes = queue.name === layout.main ? '' : layout.lanes.length
    backend.addJobToTransaction = (client, job, jobId, ...rest) => {
      const chosenId = this.chosen.has(jobId) ? jobId : ''
      if (chosenId === '' && lanes === '') return add(client, job, jobId, ...rest)
      const runCommand = (name: string, args: unknown[]): unknown =>
        client.runCommand(name, [...args, ...stems, chosenId, lanes])
      return add({ runCommand } as typeof client, job, jobId, ...rest)
    }
  }
}
