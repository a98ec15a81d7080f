import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { simulate } from 'fp-ts-scheduler/testing'

let ownTimers = 0
let reports: unknown[] = []

export const now = (): number => performance.now()

/** A plain wait, which nothing cancels. */
export const wait = (ms: number): Promise<void> =>
  new Promise((resolve) => {
    if (ms === 0) return resolve()
    if (ms === Infinity) return
    ownTimers++
    setTimeout(() => resolve(void ownTimers--), ms)
  })

export const until = (time: number): Promise<void> => wait(time - now())

/** Does something at that time, while the test goes on. */
export const at = (time: number, action: () => unknown): void => void until(time).then(action)

/** The time at which a promise resolves. */
export const timeOf = (promise: Promise<unknown>): Promise<number> => promise.then(now)

export function abortAt(time: number, reason: unknown = 'stop'): AbortSignal {
  const controller = new AbortController()
  at(time, () => controller.abort(reason))
  return controller.signal
}

/** What the library has reported to `console.error` since the last call. */
export const takeReports = (): unknown[] => reports.splice(0)

/**
 * Runs a test's body on virtual time, from 0 and out of reach of any cancellation. It fails if the body gets stuck, if the library leaves
 * a timer behind, or if it reports something that the body did not take.
 */
export async function onVirtualTime(body: () => Promise<unknown>): Promise<void> {
  ownTimers = 0
  reports = []
  const spy = jest.spyOn(console, 'error').mockImplementation((_, cause) => reports.push(cause))
  const { result, pendingTimers } = await simulate(S.uncancellable(() => body().then(E.right, E.left)))
  spy.mockRestore()
  if (E.isLeft(result)) throw result.left
  expect({ timersLeft: pendingTimers - ownTimers, reports }).toEqual({ timersLeft: 0, reports: [] })
}
