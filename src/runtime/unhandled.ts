// Failures that have no caller to go to.
import type { IO } from 'fp-ts/lib/IO.js'
import { describe, InvalidOptions, tagOfOurs, type Cancelled } from '../errors'
import type { Result } from '../result'
import { mismatch } from '../show'
import { callUserCode } from './cancellation'
import { currentContext, enter } from './context'
import { globals, handlers } from './globals'
import { now } from './host'
import type { Report, Scope } from './scope'

export const UNSEEN = 'a task failed, and no caller or observer got its error'

const print: Report = (what, error) => console.error(`fp-ts-scheduler: ${what}`, error)

export const report: Report = (what, error) =>
  callUserCode(() => {
    // What a handler itself causes must not come back to it for ever.
    if (handlers.all.size === 0 || handlers.busy) return print(what, error)
    handlers.busy = true
    for (const handler of [...handlers.all]) handler(what, error)
    handlers.busy = false
  })

/**
 * Takes over from `console.error` for failures that no caller, observer or listener gets, until the inner `IO` is
 * run. `what` says in a few words what failed. If there are several handlers, each is told.
 *
 * @example
 * onUnhandled((error, what) => logger.error({ error }, what))()
 */
export const onUnhandled =
  (handler: (error: unknown, what: string) => void): IO<IO<void>> =>
  () => {
    if (typeof handler !== 'function') {
      report('a call was ignored', new InvalidOptions([mismatch('handler', 'a function', handler)]))
      return () => undefined
    }
    const context = currentContext()
    const guarded: Report = (what, error) =>
      enter(context, undefined, () =>
        runEffects(
          () => handler(error, what),
          (cause) => {
            print(what, error)
            print('the handler of unhandled failures failed', cause)
          }
        )
      )
    handlers.all.add(guarded)
    return () => void handlers.all.delete(guarded)
  }

export const isPromiseLike = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | undefined)?.then === 'function'

/** Calls `f`, and the `IO` or task that it returns, if any. A throw, a rejection or a `Defect` goes to `onFailure`. */
export function runEffects(f: () => unknown, onFailure: (cause: unknown) => void): void {
  try {
    const returned = f()
    const outcome: unknown = typeof returned === 'function' ? returned() : returned
    if (!isPromiseLike(outcome)) return
    outcome.then((result) => {
      const error = (result as Partial<{ left: unknown }> | undefined)?.left
      if (isDefect(error)) onFailure(error)
    }, onFailure)
  } catch (cause) {
    onFailure(cause)
  }
}

export const isDefect = (error: unknown): boolean => tagOfOurs(error) === 'Defect'

/** Notes that an error is only a task's way to say that it has stopped. */
export const markAsAbortError = (error: object): void => void globals.abortErrors.add(error)

const ABORT_NAMES: ReadonlyArray<unknown> = ['AbortError', 'CanceledError', 'Cancelled']
const LONGEST_CHAIN = 8

/** Whether an error is, or was caused by, the cancellation itself. */
export function isAbortError(error: unknown, cancelled: Cancelled | undefined): boolean {
  if (cancelled === undefined) return false
  try {
    let link = error as Partial<Error> | undefined
    for (let length = 0; length < LONGEST_CHAIN && link; length++) {
      if (link === cancelled.reason || globals.abortErrors.has(link) || ABORT_NAMES.includes(link.name)) return true
      link = link.cause as Partial<Error> | undefined
    }
  } catch {
    // What cannot be read is not known to be harmless.
  }
  return false
}

/** For the result of a task whose caller has been answered otherwise. */
export function discard(result: Result, scope: Partial<Pick<Scope, 'cancelled' | 'report'>> | undefined): void {
  if (result._tag === 'Right' || !isDefect(result.left) || isAbortError(result.left, scope?.cancelled)) return
  const tell = scope?.report ?? report
  tell(UNSEEN, result.left)
}

/** Errors are of one kind if their messages differ only in numbers and quoted text. */
export const kindOf = (error: unknown): string => describe(error).replace(/"[^"]*"|'[^']*'|[\w-]*\d[\w-]*/g, '')

export const MOST_KINDS = 10

const MINUTE = 60_000

/** A `report` for one run, which tells of each kind of failure once. A run may have no end, so a full list expires. */
export function reportingOnce(): Report {
  let told: Set<string> | undefined
  let lastAt = 0
  return (what, error, source = '') => {
    const time = now()
    if (told === undefined || (told.size >= MOST_KINDS && time - lastAt > MINUTE)) told = new Set()
    const kind = told.size < MOST_KINDS ? source + kindOf(error) : undefined
    if (kind === undefined || told.has(kind)) return
    told.add(kind)
    lastAt = time
    report(what, error)
  }
}
