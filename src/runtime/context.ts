// "The current scope". fp-ts calls a task with no arguments and a microtask late, so it cannot be a parameter.
import { asyncHooks } from './host'
import type { Scope } from './scope'

interface Storage {
  getStore(): Scope | undefined
  run<A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B
}

/** For hosts without `AsyncLocalStorage`: the scope is known only while a task is being called. */
function synchronousStorage(): Storage {
  let current: Scope | undefined
  return {
    getStore: () => current,
    run(scope, f, argument) {
      const outer = current
      current = scope
      try {
        return f(argument)
      } finally {
        current = outer
      }
    }
  }
}

const storage: Storage = asyncHooks ? new asyncHooks.AsyncLocalStorage<Scope | undefined>() : synchronousStorage()

export function currentScope(): Scope | undefined {
  const scope = storage.getStore()
  return scope === undefined || scope.ended ? undefined : scope
}

/**
 * Calls `f` in `scope`. Before Node 24, the first `run` slows every promise in the process, so work that is in no
 * scope must never reach it.
 */
export const within = <A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B =>
  storage.getStore() === scope ? f(argument) : storage.run(scope, f, argument)

class NoContext {
  constructor(_type: string) {}

  runInAsyncScope<This, A, B>(f: (this: This, argument: A) => B, self: This, argument: A): B {
    return f.call(self, argument)
  }
}

/** Keeps the whole async context in which it was made (every `AsyncLocalStorage`, tracing), for a later call. */
export const Context: typeof NoContext = asyncHooks?.AsyncResource ?? NoContext
