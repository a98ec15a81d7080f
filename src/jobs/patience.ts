import { uncancellable } from '../combinators/cancellation'
import { withTimeout } from '../combinators/timeout'
import { millis, type Duration } from '../options/duration'
import { right } from '../result'

/** Waits for a promise to settle, but no longer than `limit`, and says whether it did. */
export async function settlesWithin(limit: Duration, promise: Promise<unknown>): Promise<boolean> {
  const settled = Promise.allSettled([promise]).then(right)
  const waiting = withTimeout(Math.max(millis(limit), 1))(() => settled)
  return (await uncancellable(waiting)())._tag === 'Right'
}
