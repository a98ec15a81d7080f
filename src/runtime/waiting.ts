import type { Either } from 'fp-ts/lib/Either.js'
import type { Cancelled } from '../errors'
import { left, right } from '../result'
import { Scope } from './scope'
import { onAbort } from './signals'
import { hold, mustYield } from './time-slice'
import { Timer } from './timer'

/**
 * Waits for an answer, or for `scope` to be cancelled, whichever is first. `begin` may return a function that
 * withdraws its request, and calls no user code.
 */
export function waitIn<E, A>(
  scope: Scope | undefined,
  begin: (answer: (result: Either<E, A>) => void) => ((error: Cancelled) => void) | void
): Promise<Either<E | Cancelled, A>> {
  return new Promise((resolve) => {
    if (scope === undefined) return void begin(resolve)
    if (scope.cancelled !== undefined) return resolve(left(scope.cancelled))
    let withdraw: ReturnType<typeof begin> = undefined
    const wait = new Scope(scope, (error) => {
      wait.end()
      resolve(left(error))
      withdraw?.(error)
    })
    withdraw = begin((result) => {
      // The callback above is about to run, and must still withdraw the request.
      if (wait.cancelled !== undefined) return
      wait.end()
      resolve(result)
    })
    // `begin` may itself have run the user code that cancelled.
    if (wait.cancelled !== undefined) withdraw?.(wait.cancelled)
  })
}

/** Sleeps, unless `scope` is cancelled. If `stop` aborts, the sleep is simply over. */
export const sleepIn = (scope: Scope | undefined, ms: number, stop?: AbortSignal): Promise<Either<Cancelled, void>> =>
  waitIn<never, void>(scope, (answer) => {
    const wake = (): void => answer(right(release()))
    const timer = Timer.after(ms, wake)
    const unlisten = stop && onAbort(stop, { cancel: wake })
    function release(): void {
      timer.cancel()
      unlisten?.()
    }
    return release
  })

/** Between two rounds of a loop: sleeps, or with no time to wait, yields to the event loop if the time slice is spent. */
export function sleepOrYield(scope: Scope | undefined, ms: number, stop?: AbortSignal): Promise<unknown> | undefined {
  if (stop?.aborted) return undefined
  if (ms > 0) return sleepIn(scope, ms, stop)
  return mustYield() ? new Promise<void>(hold) : undefined
}
