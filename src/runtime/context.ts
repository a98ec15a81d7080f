// The current scope. It cannot be a parameter, since fp-ts calls a task with no arguments, and a microtask late.
import { scopes, VERSION } from './globals'
import { asyncHooks } from './host'
import type { Scope } from './scope'

/**
 * All versions use one storage, so that one's clean-up is outside another's cancelled scope. To each, a scope of
 * another version counts as none. `ended` says that to 1.1.
 */
type Stored = { readonly version: string; readonly scope: Scope; readonly ended: true } | undefined

const stored = (): Stored => (scopes.storage === undefined ? scopes.calling : scopes.storage.getStore()) as Stored

export function currentScope(): Scope | undefined {
  const entry = stored()
  return entry?.version === VERSION && !entry.scope.ended ? entry.scope : undefined
}

/** Calls `f` in `scope`. Work in no scope never starts the storage, which before Node 24 slows every promise. */
export function within<A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B {
  const outer = stored()
  if (scope === undefined ? outer === undefined : outer?.scope === scope) return f(argument)
  const entry: Stored = scope && { version: VERSION, scope, ended: true }
  scopes.used = true
  if (scopes.storage !== undefined) return scopes.storage.run(entry, f, argument)
  scopes.calling = entry
  try {
    return f(argument)
  } finally {
    scopes.calling = outer
  }
}

class NoContext {
  runInAsyncScope<This, Args extends unknown[], B>(f: (this: This, ...args: Args) => B, self: This, ...args: Args): B {
    return f.apply(self, args)
  }
}

/** Keeps the whole async context in which it was made (every `AsyncLocalStorage`, tracing), for a later call. */
export const Context: new (type: string, options: object) => NoContext = asyncHooks?.AsyncResource ?? NoContext
export type Context = NoContext

export const CONTEXT_TYPE = 'fp-ts-scheduler'
// Node's own default is an object of a kind that is slow to read.
export const CONTEXT_OPTIONS = {}

export const currentContext = (): Context => new Context(CONTEXT_TYPE, CONTEXT_OPTIONS)

/** Calls `f` as its owner would: in that context and that scope, whoever is on the stack now. */
export const enter = <B>(context: Context, scope: Scope | undefined, f: () => B): B =>
  context.runInAsyncScope(within<undefined, B>, undefined, scope, f, undefined)
