// How a worker asks for jobs and waits for them. The methods are public, but their use follows BullMQ's private loop.
import { RedisQueueBackend } from 'bullmq'
import { isReply, LONGEST_BLOCK_MS, type Link } from '../../connection'

export type Fetcher = { readonly link: Link; readonly wakesLateUntil: number }

const REFUSAL_PAUSE_MS = 1000
const LONGEST_FILL_MS = 10
const LEAST_LATE_MS = 250

/** A wait that ends well after `ms`, or else well before. It is random, so that two late workers take turns. */
function waitToBeLate(ms: number): number {
  const late = ms + LEAST_LATE_MS * (1 + Math.random())
  return late <= LONGEST_BLOCK_MS ? late : LEAST_LATE_MS
}

export function fetchingBackend(queue: Fetcher): typeof RedisQueueBackend {
  const { link } = queue

  /** After a refusal, BullMQ would ask again at once. */
  const orAfterPause = <A>(reply: Promise<A>, nothing: A): Promise<A> =>
    reply.catch((error) => (link.report(error), link.pause(REFUSAL_PAUSE_MS).then(() => nothing)))

  return class extends RedisQueueBackend {
    private fillingSince = 0
    private lastTakenAt = -Infinity

    /**
     * BullMQ takes jobs one by one until its slots are full or it gets none, and only then starts them. Meanwhile their
     * locks run out. So after a few milliseconds it gets none, and goes on when it has started those.
     */
    override async moveToActive(...args: Parameters<RedisQueueBackend['moveToActive']>): Promise<unknown[]> {
      const now = performance.now()
      if (now - this.lastTakenAt > LONGEST_FILL_MS) this.fillingSince = now
      const reply = now - this.fillingSince > LONGEST_FILL_MS ? [] : await orAfterPause(super.moveToActive(...args), [])
      this.lastTakenAt = reply[0] ? performance.now() : -Infinity
      return reply
    }

    override moveStalledJobsToWait(): Promise<string[]> {
      return orAfterPause(super.moveStalledJobsToWait(), [])
    }

    override async waitForJob(seconds: number): ReturnType<RedisQueueBackend['waitForJob']> {
      await this.waitUntilReady()
      // Without its check of the version, BullMQ assumes Redis 5, which blocks only for whole seconds.
      if (this.blockingConnection) this.blockingConnection.capabilities.canDoubleTimeout = true
      // A longer wait could not be told from a connection that has gone silent.
      const ms = Math.min(seconds * 1000, LONGEST_BLOCK_MS)
      const reply = super.waitForJob((Date.now() < queue.wakesLateUntil ? waitToBeLate(ms) : ms) / 1000)
      return reply.catch((error) => (isReply(error) ? orAfterPause(reply, null) : reply))
    }
  }
}
