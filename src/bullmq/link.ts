// One queue's way to Redis.
import { Queue, type QueueOptions } from 'bullmq'
import type { Either } from 'fp-ts/lib/Either.js'
import type { InvalidOptions } from '../index'
import { Link as RedisLink } from '../connection'
import { right } from '../result'
import { EVENTS_KEPT, Layout } from './layout'
import type { SharedOptions } from './options'
import { addPreludes } from './preludes'
import { Rights } from './rights'

export type Link = RedisLink & {
  readonly layout: Layout
  readonly rights: Rights
  readonly bullOptions: Pick<QueueOptions, 'connection' | 'prefix' | 'telemetry'>
  readonly queue: (name: string) => Queue
}

function open(options: SharedOptions): Either<InvalidOptions, Link> {
  const layout = new Layout(options)
  const rights = new Rights()
  const onCheck = (): Promise<void> => rights.refresh(link.client, layout.meta)
  const opened = RedisLink.open({ ...options, subject: 'BullMQ or Redis failed', onCheck })
  if (opened._tag === 'Left') return opened
  const link: RedisLink = opened.right
  addPreludes(link.client)
  const bullOptions = { connection: link.client, prefix: layout.prefix, telemetry: options.telemetry }
  const queues = new Map<string, Queue>()
  function queue(name: string): Queue {
    let made = queues.get(name)
    if (made === undefined) {
      made = new Queue(name, { ...bullOptions, streams: { events: { maxLen: EVENTS_KEPT } } })
      queues.set(name, made.on('error', link.report))
    }
    return made
  }
  const disconnect = link.close.bind(link)
  const close = () => disconnect(() => Promise.allSettled([...queues.values()].map((each) => each.close())))
  return right(Object.assign(link, { layout, rights, bullOptions, queue, close }))
}

export const Link = { open }
