import { onAbort } from '../runtime/signals'

/** A queue's signal may outlive it. So it is listened to only while someone could notice, and else looked at. */
export class SignalWatch {
  private leave: (() => void) | undefined = undefined

  constructor(
    private signal: AbortSignal | undefined,
    private readonly abort: (reason: unknown) => void
  ) {}

  look(): void {
    const { signal } = this
    if (signal?.aborted !== true) return
    this.signal = undefined
    this.listenIf(false)
    this.abort(signal.reason)
  }

  listenIf(isNeeded: boolean): void {
    if (isNeeded && this.signal !== undefined) this.leave ??= onAbort(this.signal, { cancel: () => this.look() })
    else this.leave = void this.leave?.()
  }
}
