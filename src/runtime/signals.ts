import { Cancelled } from '../errors'
import { cancelTogether } from './cancellation'
import { globals, type Cancellable } from './globals'

export function isSignal(value: unknown): value is AbortSignal {
  const signal = value as Partial<AbortSignal> | undefined
  return typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function'
}

/**
 * Cancels `listener` if the signal aborts, until the function returned is called. Each signal gets one real listener:
 * Node warns of a leak at eleven, and all who share it must be cancelled together.
 */
export function onAbort(signal: AbortSignal, listener: Cancellable): () => void {
  let listeners = globals.signals.get(signal)
  if (listeners === undefined) {
    const all = new Set<Cancellable>()
    const relay = (): void => {
      const error = new Cancelled(signal.reason)
      cancelTogether(() => all.forEach((each) => each.cancel(error, error.reason)))
    }
    listeners = { all, relay }
    globals.signals.set(signal, listeners)
    signal.addEventListener('abort', listeners.relay)
  }
  const { all, relay } = listeners
  all.add(listener)
  return () => {
    if (!all.delete(listener) || all.size > 0) return
    globals.signals.delete(signal)
    signal.removeEventListener('abort', relay)
  }
}
