// Puts jobs into Redis, through BullMQ's `add` and `addBulk`.
import type { Job, JobsOptions } from 'bullmq'
import type { Either } from 'fp-ts/lib/Either.js'
import type { InvalidOptions } from '../../index'
import { MOST_IN_FLIGHT } from '../../connection'
import { describe } from '../../errors'
import type { Order } from '../../jobs/transport'
import { millis } from '../../options/duration'
import { left, right } from '../../result'
import type { AddOptions } from '../internals/backend'
import { FOUND_AT, OTHER_LANES } from '../internals/scripts'
import { encodeJob, type JobEnvelope } from '../storage/envelope'
import { otherLanes } from '../storage/lanes'
import { jobIdOf, keyOf, priorityOf } from '../storage/layout'
import type { RedisQueue } from '../storage/queue'
import type { Replicas } from '../storage/replicas'

/** A job as BullMQ takes it, and the BullMQ queue that it goes to. */
export interface NewJob {
  readonly id: string
  readonly queue: string
  readonly weight: number
  readonly name: string
  readonly data: JobEnvelope
  readonly opts: AddOptions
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

export function batchesOf(jobs: ReadonlyArray<NewJob>): Array<{ jobs: NewJob[]; weight: number }> {
  const batches: ReturnType<typeof batchesOf> = []
  for (const job of jobs) {
    if ((batches.at(-1)?.weight ?? Infinity) >= HEAVIEST_BATCH) batches.push({ jobs: [], weight: 0 })
    const batch = batches[batches.length - 1]
    batch.jobs.push(job)
    batch.weight += job.weight
  }
  return batches
}

export class Sender {
  // By BullMQ's id, the jobs on their way whose ids a caller knows.
  private readonly sending = new Map<string, Promise<unknown>>()

  constructor(
    private readonly queue: RedisQueue,
    private readonly replicas: Replicas | undefined
  ) {}

  prepare(order: Order, id: string, submitted: boolean): NewJob {
    const { layout } = this.queue
    const { name, json, options } = order
    const data = encodeJob(order, submitted)
    // A lane's worker retries by itself, as BullMQ would let the next job pass meanwhile.
    const opts: AddOptions = options.key === undefined ? bullOptionsOf(data, options.priority) : {}
    opts.jobId = jobIdOf(name, id)
    if (options.delay !== undefined) opts.delay = Math.ceil(millis(options.delay))
    const lanes = options.key === undefined ? undefined : `${layout.lanes.length}`
    if (options.id !== undefined || lanes !== undefined)
      opts.checks = { mainStem: layout.mainStem, laneStem: layout.laneStem, id: options.id && opts.jobId, lanes }
    const weight = 1 + Math.floor(sizeOf(json) / CHARACTERS_OF_A_SMALL_JOB)
    return { id, queue: layout.queueFor(options.key), weight, name, data, opts }
  }

  /** Stores each job unless its id is taken, and gives their Redis keys, lane by lane. */
  add(jobs: ReadonlyArray<NewJob>): Promise<Either<InvalidOptions, string[]>> {
    const stored = this.store(jobs)
    for (const { opts } of jobs) {
      const id = opts.checks?.id
      if (id === undefined) continue
      const forget = (): unknown => this.sending.get(id) === ended && this.sending.delete(id)
      const ended = stored.then(forget, forget)
      this.sending.set(id, ended)
    }
    return stored
  }

  /** BullMQ takes a moment to send a job. A question about it must not overtake it. */
  onceStored<A>(name: string, id: string, ask: () => Promise<A>): Promise<A> {
    return this.sending.get(jobIdOf(name, id))?.then(ask) ?? ask()
  }

  private async store(jobs: ReadonlyArray<NewJob>): Promise<Either<InvalidOptions, string[]>> {
    const [{ queue, name, data, opts }] = jobs
    try {
      const added = jobs.length === 1 ? [await this.queue.bull(queue).add(name, data, opts)] : await this.addMany(jobs)
      const keys = added.map((job) => (job.id?.startsWith(FOUND_AT) ? job.id.slice(FOUND_AT.length) : keyOf(job)))
      if (this.replicas !== undefined) await this.replicas.have(keys)
      return right(keys)
    } catch (error) {
      if (!describe(error).startsWith(OTHER_LANES)) throw error
      return left(otherLanes(describe(error).slice(OTHER_LANES.length), this.queue.layout.lanes.length, 'changed'))
    }
  }

  private async addMany(jobs: ReadonlyArray<NewJob>): Promise<Job[]> {
    const addTo = (name: string) => this.queue.bull(name).addBulk(jobs.filter(({ queue }) => queue === name))
    return (await Promise.all([...new Set(jobs.map(({ queue }) => queue))].map(addTo))).flat()
  }
}
