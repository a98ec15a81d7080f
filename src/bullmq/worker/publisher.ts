import type { RedisQueue } from '../storage/queue'

const GATHER_MS = 10

/** Tells every watcher of the jobs that have ended, in as few messages as will keep no caller waiting. */
export class Publisher {
  private readonly ended: string[] = []
  private soon: NodeJS.Immediate | undefined = undefined
  private later: NodeJS.Timeout | undefined = undefined

  constructor(private readonly queue: RedisQueue) {}

  /** A job that was only submitted seldom has a caller, so its message waits a moment for more. */
  add(key: string, isAwaited: boolean): void {
    this.ended.push(key)
    if (isAwaited) this.soon ??= setImmediate(this.flush)
    else this.later ??= setTimeout(this.flush, GATHER_MS)
  }

  readonly flush = (): void => {
    const { link, layout } = this.queue
    clearImmediate(this.soon)
    clearTimeout(this.later)
    this.soon = this.later = undefined
    const keys = this.ended.splice(0).join(' ')
    if (keys !== '') link.client.publish(layout.channel('ended'), keys).catch(link.report)
  }
}
