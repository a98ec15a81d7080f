import type { IO } from 'fp-ts/lib/IO.js'
import type { Option } from 'fp-ts/lib/Option.js'
import { useCallback, useEffect, useMemo } from 'react'
import type { Key } from '../index'
import { readArgument } from '../options/rule'
import { keyRule } from '../options/settings'
import { none, orThrow, some } from '../result'
import { useRequests } from './context'
import type { QueueContext } from './queue-context'
import type { RequestResult } from './requests'
import type { RequestStatus, Row } from './store'
import { useBoard } from './use-board'

/** What `useRequest` gives. It stays the same object until the status or the result changes. */
export interface RequestState<E, A> {
  /**
   * The status of the latest request with this id. It is `'running'` from the call of the resolver, and `'cancelled'`
   * whatever cancelled it: `cancel`, `clear`, the queue, or the leaving of its last caller. A request that is running
   * at a `clear` goes on, and its status tells how it ends. Its answer is not stored, so `result` is then `None`.
   */
  readonly status: RequestStatus
  /** The stored result, as `useQueueStore` gives it. During a retry, that is still the result of the last try. */
  readonly result: Option<RequestResult<E, A>>
  /**
   * Gives `Cancelled` to every caller of the request, stores that, and aborts the resolver's signal. The signal of a
   * batch is aborted when no request is left in it. It does nothing unless a request is waiting or running.
   */
  readonly cancel: IO<void>
}

/**
 * The status and result of one request, and a way to cancel it. It sends nothing: use `add` or `ensure` for that. No
 * other request causes a render, and the id stays in the store while it is watched.
 *
 * @example
 * const { status, cancel } = useRequest(Uploads, upload.id)
 * return <button onClick={cancel} disabled={status !== 'waiting' && status !== 'running'}>Cancel</button>
 */
export function useRequest<Q, E, A>(context: QueueContext<Q, E, A> | undefined, id: Key): RequestState<E, A> {
  const requests = useRequests('useRequest', context)
  const { store } = requests
  orThrow(readArgument(keyRule, 'id', id))
  useEffect(() => store.watch(id), [store, id])
  const row = useBoard(store.board, store.rowTable, id, undefined) as Row<RequestResult<E, A>> | undefined
  const status = row?.status ?? 'idle'
  const stored = row?.result
  const result = useMemo(() => (stored === undefined ? none : some(stored)), [stored])
  const cancel = useCallback(() => requests.cancel(id), [requests, id])
  return useMemo(() => ({ status, result, cancel }), [status, result, cancel])
}
