// Where a job lives in Redis. All of this is part of the stored format, and must never change.
import type { Key } from '../index'
import type { SharedOptions } from './options'

// BullMQ refuses ":" and whole numbers in an id, and an id such as "meta" would overwrite its own keys.
const escape = (text: string): string =>
  text.replace(/[^\w-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

export const jobIdOf = (name: string, id: string): string => `job.${escape(name)}.${escape(id)}`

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
  /** A lane's Redis keys start with this and its number. */
  readonly laneKeyStem: string

  constructor({ prefix = 'bull', queue, lanes = 0 }: Pick<SharedOptions, 'prefix' | 'queue' | 'lanes'>) {
    this.prefix = prefix
    this.main = escape(queue)
    const laneStem = `${this.main}.lane-`
    this.lanes = Array.from({ length: lanes }, (_, lane) => laneStem + lane)
    this.meta = this.redisKey(this.main, 'meta')
    this.laneKeyStem = `${prefix}:${laneStem}`
  }

  get queues(): ReadonlyArray<string> {
    return [this.main, ...this.lanes]
  }

  queueFor(key: Key | undefined): string {
    return key === undefined ? this.main : this.lanes[hash(`${key}`) % this.lanes.length]
  }

  redisKey(queue: string, suffix: string): string {
    return `${this.prefix}:${queue}:${suffix}`
  }

  channel(news: 'ended' | 'cancelled'): string {
    return this.redisKey(this.main, news)
  }
}
