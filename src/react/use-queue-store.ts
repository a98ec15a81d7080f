import type { Option } from 'fp-ts/lib/Option.js'
import { useEffect, useMemo } from 'react'
import type { Key } from '../index'
import { readArgument } from '../options/rule'
import { keyRule } from '../options/settings'
import { none, orThrow, some } from '../result'
import { useRequests } from './context'
import type { QueueContext } from './queue-context'
import type { RequestResult } from './requests'
import { WHOLE } from './table'
import { useBoard } from './use-board'

const EMPTY: ReadonlyMap<Key, never> = new Map<Key, never>()

/**
 * The results so far by id, oldest first. However fast they come, they cause a render at most every 50 ms. All
 * readers agree in every commit, so a render for another reason may see a value that is 50 ms old, unless the component
 * is that value's only reader. The values stand still while a transition renders.
 *
 * @example
 * const results = useQueueStore(Users)
 */
export function useQueueStore<Q, E, A>(context?: QueueContext<Q, E, A>): ReadonlyMap<Key, RequestResult<E, A>>
/**
 * The result for one id, which stays in the store while it is watched. No other result causes a render. An id of
 * `undefined` watches nothing.
 *
 * @example
 * const user = useQueueStore(Users, 42)
 */
export function useQueueStore<Q, E, A>(
  context: QueueContext<Q, E, A> | undefined,
  id: Key | undefined
): Option<RequestResult<E, A>>
export function useQueueStore<Q, E, A>(context?: QueueContext<Q, E, A>, ...watched: [id?: Key]): unknown {
  const { store } = useRequests('useQueueStore', context)
  const whole = watched.length === 0
  const id = watched[0] === undefined ? undefined : orThrow(readArgument(keyRule, 'id', watched[0]))
  useEffect(() => (id === undefined ? undefined : store.watch(id)), [store, id])
  // Results may arrive before a part of the page hydrates, and the server had none.
  const snapshot = useBoard(store.board, store.resultTable, whole ? WHOLE : id, whole ? EMPTY : undefined)
  return useMemo(() => (whole ? snapshot : snapshot === undefined ? none : some(snapshot)), [whole, snapshot])
}
