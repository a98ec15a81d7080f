// One queue in Redis, as a dispatcher or a worker reaches it.
import { Queue, type BackendFactory, type QueueOptions, type RedisQueueBackend, type RepeatStrategy } from 'bullmq'
import type { Either } from 'fp-ts/lib/Either.js'
import { InvalidOptions } from '../../index'
import { Link } from '../../connection'
import { left, right } from '../../result'
import { nextRun } from '../cron'
import { backendFactory } from '../internals/backend'
import { incompatibility } from '../internals/compatibility'
import { Rights } from '../internals/rights'
import type { SharedOptions } from '../options'
import { EVENTS_KEPT, Layout } from './layout'
import { SPARE_KEY, TAKE_SPARE_KEY } from './spare-key'

export class RedisQueue {
  readonly layout: Layout
  /** What every BullMQ queue and worker is given. */
  readonly bullOptions: Pick<QueueOptions, 'connection' | 'prefix' | 'telemetry'> & {
    settings: { repeatStrategy: RepeatStrategy }
  }
  readonly backend: BackendFactory<RedisQueueBackend>
  /**
   * Idle workers all wake when a delayed job is due, and the one nearest to Redis always gets it. So a worker that has
   * met a job that it does not know wakes a little late, until this time.
   */
  wakesLateUntil = 0
  private readonly queues = new Map<string, Queue>()

  static open(options: SharedOptions, purpose: Rights['purpose']): Either<InvalidOptions, RedisQueue> {
    const problem = incompatibility()
    if (problem !== undefined) return left(new InvalidOptions([problem]))
    const { connection, requestTimeout, onError } = options
    const onCheck = (): Promise<void> => queue.rights.refresh((lua) => queue.script(lua), queue.link.report)
    const link = Link.open({ connection, requestTimeout, onError, onCheck, subject: 'BullMQ or Redis failed' })
    if (link._tag === 'Left') return link
    const queue = new RedisQueue(link.right, new Rights(purpose), options)
    return right(queue)
  }

  private constructor(
    readonly link: Link,
    readonly rights: Rights,
    options: SharedOptions
  ) {
    const { client } = link
    this.layout = new Layout(options)
    this.backend = backendFactory(this, this.layout.prefix)
    const settings = { repeatStrategy: nextRun }
    this.bullOptions = { connection: client, prefix: this.layout.prefix, telemetry: options.telemetry, settings }
    // BullMQ gives this warning only with its check of the version. The right to INFO is optional.
    client.once('ready', async () => {
      const [, policy] = /maxmemory_policy:(?!noeviction)(\S+)/.exec(await client.info('memory').catch(() => '')) ?? []
      if (policy) console.warn(`Redis's maxmemory-policy is ${policy}, which can lose jobs. It should be noeviction.`)
    })
  }

  /** BullMQ's queue: the main one, or a lane. */
  bull(name: string): Queue {
    let queue = this.queues.get(name)
    if (queue === undefined) {
      queue = new Queue(name, { ...this.bullOptions, streams: { events: { maxLen: EVENTS_KEPT } } }, this.backend)
      this.queues.set(name, queue.on('error', this.link.report))
    }
    return queue
  }

  /** Runs Lua of our own, whose `KEYS[1]` is the queue's `meta`. */
  script<Reply>(lua: string, ...args: Array<string | number>): Promise<Reply> {
    const { meta, mainStem } = this.layout
    return this.link.script(`${TAKE_SPARE_KEY}\n${lua}`, [meta, mainStem + SPARE_KEY], ...args)
  }

  close(): Promise<void> {
    return this.link.close(() => Promise.allSettled([...this.queues.values()].map((queue) => queue.close())))
  }
}
