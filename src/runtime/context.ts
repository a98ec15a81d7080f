// "The current scope". fp-ts calls a task with no arguments and a microtask late, so it cannot be a parameter.
import { asyncHooks, sharedByCopies } from './host'
import type { Scope } from './scope'

interface Storage {
  getStore(): Scope | undefined
  run<A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B
}

interface Ambient {
  /** An `AsyncLocalStorage`. Without one, as in a browser, the scope is known only while a task is being called. */
  readonly storage: Storage | undefined
  /** Before Node 24, the first use of the storage slows every promise in the process. */
  used: boolean
  /** The scope of the call that is on the stack, if the storage does not hold it. */
  calling: Scope | undefined
}

const ambient = /* @__PURE__ */ sharedByCopies<Ambient>(asyncHooks ? 'scopes' : 'scopes-on-the-stack', {
  storage: asyncHooks && new asyncHooks.AsyncLocalStorage<Scope | undefined>(),
  used: false,
  calling: undefined
})

export function currentScope(): Scope | undefined {
  const scope = ambient.calling ?? (ambient.used ? ambient.storage?.getStore() : undefined)
  return scope === undefined || scope.ended ? undefined : scope
}

function duringCall<A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B {
  const outer = ambient.calling
  ambient.calling = scope
  try {
    return f(argument)
  } finally {
    ambient.calling = outer
  }
}

/** Calls `f` in `scope`. Work that is in no scope never starts the storage. */
export function within<A, B>(scope: Scope | undefined, f: (argument: A) => B, argument: A): B {
  const { storage, used, calling } = ambient
  if (storage === undefined) return duringCall(scope, f, argument)
  if (calling !== undefined) return duringCall(undefined, (within<A, B>).bind(undefined, scope, f), argument)
  if ((used ? storage.getStore() : undefined) === scope) return f(argument)
  ambient.used = true
  return storage.run(scope, f, argument)
}

/** As `within`, for a scope that is seldom cancelled: until the storage is in use anyway, as in a browser. */
export const withinCheaply: typeof within = (scope, f, argument) =>
  (ambient.used ? within : duringCall)(scope, f, argument)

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

export const copyOf = (context: Context): Context => context.runInAsyncScope(currentContext, undefined)

/** Calls `f` as its owner would: in that context and that scope, whoever is on the stack now. */
export const enter = <B>(context: Context, scope: Scope | undefined, f: () => B): B =>
  context.runInAsyncScope(within<undefined, B>, undefined, scope, f, undefined)
