// Where a job lives in Redis. All of this is part of the stored format, and must never change.
import type { Job } from 'bullmq'
import type { Key } from '../../index'
import { isCluster } from '../../connection'
import type { SharedOptions } from '../options'

// BullMQ refuses ":" and whole numbers in an id, and an id such as "meta" would overwrite its own keys.
const escape = (text: string): string =>
  text.replace(/[^\w-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

export const jobIdOf = (name: string, id: string): string => `job.${escape(name)}.${escape(id)}`

/** The ids that BullMQ may have for a job. Those of a schedule are known to users as `<schedule>@<time>`. */
export function jobIdsOf(name: string, id: string): [own: string, scheduled?: string] {
  const [, schedule, time] = /^(.+)@(\d+)$/s.exec(id) ?? []
  return [jobIdOf(name, id), schedule && `repeat:${jobIdOf(name, schedule)}:${time}`]
}

/** The id that users know a job by. One that another program made keeps BullMQ's. */
export function idOf(jobId: string): string {
  const [, escaped, time] = /^(?:repeat:)?job\.[^.]*\.([^:]*)(?::(\d+))?$/.exec(jobId) ?? []
  if (escaped === undefined) return jobId
  const id = escaped.replace(/%([\da-f]{4})/g, (_, unit: string) => String.fromCharCode(parseInt(unit, 16)))
  return time === undefined ? id : `${id}@${time}`
}

export const keyOf = (job: Job): string => `${job.queueQualifiedName}:${job.id}`

/** About how many of its events BullMQ keeps. We read none, and each job's last holds a copy of its outcome. */
export const EVENTS_KEPT = 100

/** BullMQ starts the lowest first, and would put a job with none before all others. */
export const priorityOf = (priority: number = 0): number => 2 ** 20 - priority

/** 32-bit FNV-1a, over UTF-16 code units. */
function hash(text: string): number {
  let sum = 0x811c9dc5
  for (let index = 0; index < text.length; index++) sum = Math.imul(sum ^ text.charCodeAt(index), 0x01000193)
  return sum >>> 0
}

/** One queue of ours is one of BullMQ's for the jobs without a key, and one more for each lane. */
export class Layout {
  readonly prefix: string
  readonly main: string
  readonly lanes: ReadonlyArray<string>
  /** The Redis key of the queue's settings. */
  readonly meta: string
  /** The Redis keys of the main queue start with this. */
  readonly mainStem: string
  /** A lane's Redis keys start with this and its number. */
  readonly laneStem: string

  constructor({
    prefix = 'bull',
    queue,
    lanes = 0,
    connection = ''
  }: Pick<SharedOptions, 'queue'> & Partial<SharedOptions>) {
    this.main = escape(queue)
    // A script's keys must be on one node, and a cluster places a key by what it has in braces.
    this.prefix = isCluster(connection) && !/\{.+\}/.test(prefix) ? `${prefix}:{${this.main}}` : prefix
    this.lanes = this.queuesWith(lanes).slice(1)
    this.mainStem = this.redisKey(this.main, '')
    this.meta = `${this.mainStem}meta`
    this.laneStem = `${this.prefix}:${this.main}.lane-`
  }

  get queues(): ReadonlyArray<string> {
    return [this.main, ...this.lanes]
  }

  /** -1 stands for the main queue. */
  lane(index: number): string {
    return index < 0 ? this.main : `${this.main}.lane-${index}`
  }

  queuesWith(lanes: number): ReadonlyArray<string> {
    return Array.from({ length: lanes + 1 }, (_, index) => this.lane(index - 1))
  }

  queueFor(key: Key | undefined): string {
    return key === undefined ? this.main : this.lanes[hash(`${key}`) % this.lanes.length]
  }

  redisKey(queue: string, suffix: string): string {
    return `${this.prefix}:${queue}:${suffix}`
  }

  /** Nothing is sent on "listed". Its subscribers are counted: see registry.ts. */
  channel(news: 'ended' | 'cancelled' | 'listed'): string {
    return this.redisKey(this.main, news)
  }
}
