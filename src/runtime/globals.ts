// All the state that belongs to the whole process. Installed copies of one version share it.
import type { Cancelled } from '../errors'
import { asyncHooks } from './host'

export const VERSION = '1.2.0'

type Callback = () => void

/** A scope, or the like. Its `cancel` must call no user code. */
export interface Cancellable {
  cancel(error: Cancelled, reason: unknown): void
}

export interface HeldCallback {
  readonly callback: Callback
  next: HeldCallback | undefined
}

/** Each field is used by the module that its comment names, and explained there. */
const initialGlobals = () => ({
  // call.ts
  stack: { depth: 0 },
  // cancellation.ts
  cancellation: {
    isDeferring: false,
    isCallingBack: false,
    notifications: [] as Callback[],
    callbacks: [] as Callback[],
    afterwards: [] as Callback[]
  },
  // time-slice.ts
  slice: { isOpen: false, startedAt: -Infinity, tasks: 0 },
  held: {
    isScheduled: false,
    first: undefined as HeldCallback | undefined,
    last: undefined as HeldCallback | undefined
  },
  // timer.ts
  late: {
    timers: [] as Array<{ readonly at: number; readonly serial: number; fire(dueBy: number): void }>,
    isSorted: true,
    made: 0
  },
  // signals.ts
  signals: new WeakMap<AbortSignal, { readonly all: Set<Cancellable>; readonly relay: () => void }>(),
  // unhandled.ts
  abortErrors: new WeakSet<object>()
})

function sharedByCopies<A>(name: string, value: A): A {
  const key = Symbol.for(`fp-ts-scheduler.${name}`)
  // Behind a function, since Jest empties the objects that it finds on the global one, while work may still be ending.
  if (!(key in globalThis)) Reflect.defineProperty(globalThis, key, { value: () => value })
  return (Reflect.get(globalThis, key) as (() => A) | undefined)?.() ?? value
}

const findGlobals = () => sharedByCopies(asyncHooks ? VERSION : `${VERSION}.browser`, initialGlobals())

export const globals = /* @__PURE__ */ findGlobals()

// Every version since 1.1 shares these two records, so their names and shapes must not change.

/** Where the current scope is kept: in an `AsyncLocalStorage`, or with none, in `calling` during a call. */
export const scopes = /* @__PURE__ */ sharedByCopies(asyncHooks ? 'v1.scopes' : 'v1.scopes-on-the-stack', {
  storage: asyncHooks && new asyncHooks.AsyncLocalStorage<unknown>(),
  used: false,
  calling: undefined as unknown
})

/** Those given to `onUnhandled`. */
export const handlers = /* @__PURE__ */ sharedByCopies('v1.handlers', {
  all: /* @__PURE__ */ new Set<(what: string, error: unknown) => void>(),
  busy: false
})
