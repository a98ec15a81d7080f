import { onAbort } from '../runtime/signals'

/** A queue's signal may outlive it. So it has a listener only while someone could notice, and is otherwise checked on use. */
export class SignalWatch {
  private unlisten: (() => void) | undefined = undefined

  constructor(
    private signal: AbortSignal | undefined,
    private readonly abort: (reason: unknown) => void
  ) {}

  check(): void {
    const { signal } = this
    if (signal?.aborted !== true) return
    this.signal = undefined
    this.listenIf(false)
    this.abort(signal.reason)
  }

  listenIf(isNeeded: boolean): void {
    if (isNeeded && this.signal !== undefined) this.unlisten ??= onAbort(this.signal, { cancel: () => this.check() })
    else this.unlisten = void this.unlisten?.()
  }
}
