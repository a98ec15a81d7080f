import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { createQueueContext } from 'fp-ts-scheduler/react'

export interface Answer {
  readonly id: number
  readonly batch: number
}

export interface Batch {
  readonly number: number
  readonly ids: ReadonlyArray<number>
  readonly state: 'running' | 'resolved' | 'aborted'
}

export const Jobs = createQueueContext<number, never, Answer>('Jobs')

export const LATENCY_MS = 1200

let batches = 0
const seen = new Set<number>()

/** Every 13th job is lost on its first try, so that there is a failure to see. */
const isLost = (id: number): boolean => id % 13 === 0 && !seen.has(id)

/** Stands in for a slow API that answers many ids in one call, and tells `onChange` how the call is going. */
export const callBackend = (ids: ReadonlyArray<number>, onChange: (batch: Batch) => void) =>
  S.cancellable((signal) => {
    const number = ++batches
    const answers = ids.filter((id) => !isLost(id)).map((id): Answer => ({ id, batch: number }))
    ids.forEach((id) => seen.add(id))
    onChange({ number, ids, state: 'running' })
    signal.addEventListener('abort', () => onChange({ number, ids, state: 'aborted' }))
    return pipe(
      S.sleep(LATENCY_MS),
      // In a browser, the fp-ts operators below would hide the cancellation from the sleep.
      S.withSignal(signal),
      TE.tapIO(() => () => onChange({ number, ids, state: 'resolved' })),
      TE.as(answers)
    )
  })
