import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { simulate } from 'fp-ts-scheduler/testing'

/**
 * Runs a test's body on virtual time, in no scope, as a program's own code would be. It throws what the body throws,
 * and also if the body gets stuck or leaves a timer.
 */
export async function onVirtualTime<A>(body: () => Promise<A>): Promise<A> {
  const { result, pendingTimers } = await simulate(S.uncancellable(() => body().then(E.right)))
  if (E.isLeft(result)) throw result.left instanceof S.Defect ? result.left.cause : result.left
  if (pendingTimers > 0) throw new Error(`${pendingTimers} timers were left`)
  return result.right
}

export const delay = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms))

/** Resolves when all that is due at this instant has happened. */
export const quiet = (): Promise<void> => delay(0)
