import { Cancelled } from '../errors'
import { cancelTogether } from './cancellation'

/** A scope, or the like. It must call no user code. */
interface Listener {
  cancel(error: Cancelled, reason: unknown): void
}

// Each signal gets one real listener: Node warns of a leak at eleven, and all who share it are cancelled together.
const listenersOf = new WeakMap<AbortSignal, { readonly all: Set<Listener>; readonly relay: () => void }>()

export function isSignal(value: unknown): value is AbortSignal {
  const signal = value as Partial<AbortSignal> | undefined
  return typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function'
}

/** Cancels `listener` if the signal aborts, until the function returned is called. */
export function onAbort(signal: AbortSignal, listener: Listener): () => void {
  let listeners = listenersOf.get(signal)
  if (listeners === undefined) {
    const all = new Set<Listener>()
    const relay = (): void => {
      const error = new Cancelled(signal.reason)
      cancelTogether(() => all.forEach((each) => each.cancel(error, error.reason)))
    }
    listeners = { all, relay }
    listenersOf.set(signal, listeners)
    signal.addEventListener('abort', listeners.relay)
  }
  const { all, relay } = listeners
  all.add(listener)
  return () => {
    if (!all.delete(listener) || all.size > 0) return
    listenersOf.delete(signal)
    signal.removeEventListener('abort', relay)
  }
}
