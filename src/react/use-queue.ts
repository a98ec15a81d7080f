import type { IO } from 'fp-ts/lib/IO.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { useMemo } from 'react'
import type { MissingResult, QueueError } from '../index'
import { useRequests } from './context'
import { useLifetime } from './lifetime'
import type { QueueContext } from './queue-context'

/** What `useQueue` gives. It and its members stay the same from render to render. */
export interface QueueActions<Q, E, A> {
  /**
   * A task that has the request resolved, and stores the result. Nothing happens until the task is run. If a request
   * with the same id is under way, it waits for that one. It gives `Cancelled` when the component unmounts.
   * Under StrictMode an effect calls the resolver once, even if it aborts in its clean-up or guards against its second run.
   */
  readonly add: (request: Q) => TaskEither<E | MissingResult | QueueError, A>
  /**
   * As `add`, but a success that is in the store answers at once. It is meant for reads: a failed or cancelled request
   * is sent again, and `clear` repeats it.
   */
  readonly ensure: (request: Q) => TaskEither<E | MissingResult | QueueError, A>
  /**
   * Gives `Cancelled` to the provider's waiting requests, and empties its store. Those that the resolver has already
   * still answer their callers, but are not stored, and no later request shares their call. Other jobs in the queue are
   * left alone. An id that was ensured, and that a component still watches, is then asked for again. One that was only
   * added is not.
   */
  readonly clear: IO<void>
}

/**
 * Sends requests to the nearest provider of a context. Results never make the component render.
 *
 * @example
 * const { add } = useQueue(Users)
 * return <button onClick={add(42)}>Load</button>
 */
export function useQueue<Q, E, A>(context?: QueueContext<Q, E, A>): QueueActions<Q, E, A> {
  const requests = useRequests('useQueue', context)
  const lifetime = useLifetime()
  return useMemo(
    () => ({
      add: (request) => lifetime.limit(requests.ask(request, false)),
      ensure: (request) => lifetime.limit(requests.ask(request, true)),
      clear: () => requests.clear()
    }),
    [requests, lifetime]
  )
}
