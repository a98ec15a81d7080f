// The wait for replicas to have a job, before it counts as accepted.
import type { RedisQueue } from './queue'
import { EVEN_IF_FULL, SPARE_KEY, TAKE_SPARE_KEY } from './spare-key'

// WAIT holds up all that is behind it on the connection, so it is asked in short turns.
const TURN_MS = 100

// WAIT speaks of its own connection's last write. The jobs' may have been another, to a server that has since been
// replaced. So this writes again, to the counter that BullMQ raises for each job, and says which of them are here.
const STILL_HERE = `${TAKE_SPARE_KEY}
${EVEN_IF_FULL}
redis.call('INCR', KEYS[1])
local here = {}
for index, key in ipairs(ARGV) do here[index] = redis.call('EXISTS', key) end
return here`

interface Waiter {
  readonly keys: ReadonlyArray<string>
  readonly deadline: number
  readonly resolve: () => void
  readonly reject: (cause: unknown) => void
}

export class Replicas {
  private waiters: Waiter[] = []
  private asking = false

  constructor(
    private readonly queue: RedisQueue,
    private readonly needed: number
  ) {}

  /** Resolves when enough replicas have these keys. It rejects a little before the request's own deadline, to say why. */
  have(keys: ReadonlyArray<string>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiters.push({ keys, deadline: performance.now() + this.queue.link.timeout - 2 * TURN_MS, resolve, reject })
      if (this.asking) return
      this.asking = true
      setImmediate(() => void this.askForAll())
    })
  }

  private async askForAll(): Promise<void> {
    while (this.waiters.length > 0) {
      const waiters = this.waiters.splice(0)
      await this.ask(waiters).catch((cause) => waiters.forEach(({ reject }) => reject(cause)))
    }
    this.asking = false
  }

  private async ask(waiters: ReadonlyArray<Waiter>): Promise<void> {
    const { link, layout } = this.queue
    const keys = waiters.flatMap((waiter) => waiter.keys)
    // In a cluster, a pipeline goes to the node that has its key.
    const asked = link.client
      .pipeline()
      .eval(STILL_HERE, 2, `${layout.mainStem}id`, layout.mainStem + SPARE_KEY, ...keys)
    const replies = (await asked.wait(this.needed, TURN_MS).exec()) ?? []
    for (const [error] of replies) if (error) throw error
    const [[, here], [, confirmed]] = replies as [[null, number[]], [null, number]]
    const lost = new Set(keys.filter((_, index) => here[index] === 0))
    for (const waiter of waiters) {
      if (waiter.keys.some((key) => lost.has(key))) waiter.reject(new Error('the job was lost in a failover'))
      else if (confirmed >= this.needed) waiter.resolve()
      else if (performance.now() < waiter.deadline) this.waiters.push(waiter)
      else waiter.reject(new Error(`only ${confirmed} of ${this.needed} replicas confirmed the job`))
    }
  }
}
