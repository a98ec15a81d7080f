import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { options } from '../options/codec'
import { signal } from '../options/settings'
import { right } from '../result'
import { now } from '../runtime/host'
import { onAbort } from '../runtime/signals'
import { prepare, readLimits } from './many/over'
import type { Plan } from './many/plan'
import type { Source } from './many/types'
import { keyedFields, type PartitionOptions } from './partition'

/** Limits for a source that may be endless, and so must be read at a bounded pace. */
export interface ForEachOptions<I = unknown, E = unknown, A = unknown> extends PartitionOptions<I, E, A> {
  /** The most tasks that run at once. */
  readonly concurrency: number
  /**
   * A soft stop: no further item starts, the source is closed, and the summary comes when the running tasks have ended.
   * Items that were read and still wait, for a key or a rate, are left out.
   */
  readonly stop?: AbortSignal | undefined
}

/** What `forEach` did. */
export interface ForEachSummary {
  readonly succeeded: number
  readonly failed: number
  /** In milliseconds. */
  readonly duration: number
}

const ForEachOptions = options<ForEachOptions>(
  'ForEachOptions',
  { ...keyedFields, stop: signal },
  { required: ['concurrency'] }
)

/**
 * Runs a task for every item, in constant memory. It only counts the failures, and gives a `Right` even if every item
 * fails. Pass `onResult` to see each outcome; without it, only a `Defect` is reported to `onUnhandled`.
 */
export function forEach<I, E, A>(
  f: (item: I, index: number) => TaskEither<E, A>,
  limits: ForEachOptions<I, E, A>
): (items: Source<I>) => TaskEither<Fault, ForEachSummary> {
  const checked = readLimits(ForEachOptions, limits, 'f', f)
  const stop = checked._tag === 'Right' ? checked.right.stop : undefined

  function planFor({ key }: ForEachOptions): Plan<I, E, A, Either<never, ForEachSummary>> {
    const startedAt = now()
    let succeeded = 0
    let failed = 0
    return {
      taskFor: f,
      keyOf: key,
      failures: 'dropped',
      collect: (outcome) => void (outcome._tag === 'Right' ? succeeded++ : failed++),
      conclude: (remaining) => (remaining === 0 ? right({ succeeded, failed, duration: now() - startedAt }) : undefined)
    }
  }

  return (items) => () =>
    new Promise((resolve) => {
      function finish(answer: Either<Fault, ForEachSummary>): void {
        unlisten?.()
        resolve(answer)
      }
      const run = prepare(checked, items, planFor, finish)
      if (run._tag === 'Left') return resolve(run)
      const unlisten = stop && onAbort(stop, { cancel: () => run.right.stop() })
      if (stop?.aborted) run.right.stop()
      else run.right.begin()
    })
}
