// Notices a connection that owes a reply and says nothing. ioredis's `socketTimeout` would also take a blocked event
// loop for that, as its timer comes before the read. Here time is counted in ticks, and a blocked loop takes none.
import type { Redis } from 'ioredis'

export const TICK_MS = 250
/** The longest that a worker asks Redis to hold a blocking command. */
export const LONGEST_BLOCK_MS = 1000

// BullMQ ends a blocking connection whose reply is a second late, and tells nobody.
const GIVEN_UP_AFTER_MS = LONGEST_BLOCK_MS + 500
const MOST_DOUBLINGS = 5

export class Watchdog {
  private stream: Redis['stream'] | undefined = undefined
  private bytesRead = 0
  private silentFor = 0
  // A very large request on a slow network is silence too. Unless each resending gets longer, none would get through.
  private doublings = 0

  constructor(
    private readonly client: Redis,
    private readonly limit: number
  ) {}

  /** Whether the connection has been silent for too long. */
  tick(): boolean {
    const { stream, status, commandQueue } = this.client
    const isOpen = (status === 'ready' || status === 'connect') && !stream.destroyed
    const owes = isOpen && commandQueue.length > 0
    if (status === 'ready' && !owes) this.doublings = 0
    this.silentFor =
      owes && stream === this.stream && stream.bytesRead === this.bytesRead ? this.silentFor + TICK_MS : 0
    this.stream = stream
    this.bytesRead = stream?.bytesRead
    if (this.silentFor === 0 || this.silentFor < this.allowed()) return false
    if (status === 'ready') this.doublings = Math.min(this.doublings + 1, MOST_DOUBLINGS)
    return true
  }

  private allowed(): number {
    const { stream, status, commandQueue } = this.client
    if (stream.writableEnded) return GIVEN_UP_AFTER_MS
    if (status !== 'ready') return this.limit
    return (
      this.limit * 2 ** this.doublings + (commandQueue.peekFront()?.command.name === 'bzpopmin' ? LONGEST_BLOCK_MS : 0)
    )
  }
}
