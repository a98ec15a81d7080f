// A cancellation is one synchronous act, however many scopes it reaches. It has four stages:
//
// 1. Every scope is marked as cancelled.
// 2. The library's own parts are notified. No user code runs until this is done, so none sees the change half made.
// 3. User code is called back: abort handlers and listeners.
// 4. Schedulers start their next jobs. Any sooner, a freed slot could go to a job that is about to be cancelled too.
import { globals } from './globals'

type Callback = () => void

/** Runs `action`, which may cancel scopes, as stage 1, and then the other stages. A nested call joins the outer one. */
export function cancelTogether<Args extends unknown[]>(action: (...args: Args) => void, ...args: Args): void {
  const { cancellation } = globals
  if (cancellation.isDeferring) return action(...args)
  cancellation.isDeferring = true
  try {
    action(...args)
    if (cancellation.notifications.length > 0) runAll(cancellation.notifications)
  } finally {
    cancellation.isDeferring = false
    if (!cancellation.isCallingBack && cancellation.callbacks.length > 0) callBack()
  }
}

function callBack(): void {
  const { cancellation } = globals
  cancellation.isCallingBack = true
  try {
    runAll(cancellation.callbacks)
  } finally {
    cancellation.isCallingBack = false
  }
  for (const callback of cancellation.afterwards.splice(0)) callback()
}

/** The list may grow meanwhile. That is how a chain of cancellations needs no stack. */
function runAll(callbacks: Callback[]): void {
  try {
    for (const callback of callbacks) callback()
  } finally {
    callbacks.length = 0
  }
}

/** In stage 1: runs `notify`, which must call no user code, in stage 2. */
export const afterMarking = (notify: Callback): void => void globals.cancellation.notifications.push(notify)

export const mayCallUserCode = (): boolean => !globals.cancellation.isDeferring

/** Runs `callback` now if that is allowed, and otherwise in stage 3. */
export function callUserCode(callback: Callback): void {
  if (mayCallUserCode()) callback()
  else globals.cancellation.callbacks.push(callback)
}

export const isCallingBack = (): boolean => globals.cancellation.isCallingBack

/** In stage 3: runs `callback` in stage 4. */
export const afterCancellation = (callback: Callback): void => void globals.cancellation.afterwards.push(callback)
