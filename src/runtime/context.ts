// The current scope. It cannot be a parameter, since fp-ts calls a task with no arguments, and a microtask late.
import { globals } from './globals'
import { asyncHooks } from './host'
import type { Scope } from './scope'

export function currentScope(): Scope | undefined {
  const scope = globals.scopes.getStore() as Scope | undefined
  return scope === undefined || scope.ended ? undefined : scope
}

/** Calls `f` in `scope`. Work in no scope never starts the storage, which before Node 24 slows every promise. */
export const within = <A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B =>
  globals.scopes.getStore() === scope ? f(argument) : globals.scopes.run(scope, f, argument)

class NoContext {
  constructor(_type: string, _options: object) {}

  runInAsyncScope<This, Args extends unknown[], B>(f: (this: This, ...args: Args) => B, self: This, ...args: Args): B {
    return f.apply(self, args)
  }
}

/** Keeps the whole async context in which it was made (every `AsyncLocalStorage`, tracing), for a later call. */
export const Context: typeof NoContext = asyncHooks?.AsyncResource ?? NoContext
export type Context = NoContext

export const CONTEXT_TYPE = 'fp-ts-scheduler'
// Node's own default is an object of a kind that is slow to read.
export const CONTEXT_OPTIONS = {}

export const currentContext = (): Context => new Context(CONTEXT_TYPE, CONTEXT_OPTIONS)

/** Calls `f` as its owner would: in that context and that scope, whoever is on the stack now. */
export const enter = <B>(context: Context, scope: Scope | undefined, f: () => B): B =>
  context.runInAsyncScope(within<undefined, B>, undefined, scope, f, undefined)
