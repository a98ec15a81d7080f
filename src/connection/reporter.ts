// Tells `onError` of what has no caller.
import { errorObserver } from '../jobs/unhandled'
import { redacted } from './secrets'

const RUN_ENDS_AFTER_MS = 30_000
const MOST_REMEMBERED = 1000

export class Reporter {
  private readonly tell: (error: Error) => void
  private readonly lastSeen = new Map<string, number>()
  private closed = false

  constructor(subject: string, onError: ((error: Error) => void) | undefined) {
    this.tell = errorObserver(subject, onError)
  }

  /** In an outage, every connection fails in the same way each second. Only the first of a run is told. */
  readonly report = (error: Error, kind: string = redacted(error).message): void => {
    const before = this.lastSeen.get(kind) ?? -Infinity
    if (this.lastSeen.size >= MOST_REMEMBERED) this.lastSeen.clear()
    this.lastSeen.set(kind, performance.now())
    if (this.closed || performance.now() - before < RUN_ENDS_AFTER_MS) return
    this.tell(error)
  }

  /** Whatever comes next is news. */
  reset(): void {
    this.lastSeen.clear()
  }

  close(): void {
    this.closed = true
  }
}
