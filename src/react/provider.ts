import { createElement, useEffect, useInsertionEffect, useMemo, useReducer, type ReactElement } from 'react'
import { reactContextOf } from './context'
import { checkedProps, type BatchedProps, type Identified, type Props, type SingleProps } from './props'
import type { Reloads } from './reloads'
import { Requests } from './requests'
import { useBoardHost } from './use-board'

/**
 * Resolves the requests of the components below it in batches, through a queue, and stores the results. Any prop may
 * change while it works, and nothing is lost: even a waiting request meets the resolver of the last committed render.
 * A bad or unknown prop throws `InvalidOptions`.
 *
 * @example
 * <QueueProvider context={Users} queue={api} resolver={fetchUsers} batch={{ resultId: (user) => user.id }}>
 *   <Page />
 * </QueueProvider>
 */
export function QueueProvider<Q, E, A>(props: BatchedProps<Q, E, A> & Identified<Q>): ReactElement
/**
 * Resolves the requests of the components below it one by one, through a queue, and stores the results. Any prop may
 * change while it works, and nothing is lost: even a waiting request meets the resolver of the last committed render.
 * A bad or unknown prop throws `InvalidOptions`.
 *
 * @example
 * <QueueProvider context={Users} queue={api} resolver={fetchUser}>
 *   <Page />
 * </QueueProvider>
 */
export function QueueProvider<Q, E, A>(props: SingleProps<Q, E, A> & Identified<Q>): ReactElement
export function QueueProvider<Q, E, A>(given: Props<Q, E, A>): ReactElement {
  const props = checkedProps(given)
  const context = reactContextOf(props.context)
  const requests = useMemo(() => new Requests(props), [context])
  // Not while rendering, since a render may be thrown away; and before any effect of a child, which may add.
  useInsertionEffect(() => requests.update(props))
  useBoardHost(requests.store.board)
  useReloads(requests.reloads)
  return createElement(context.Provider, { value: requests }, props.children)
}

function useReloads<Q>(reloads: Reloads<Q>): void {
  const [clears, countClear] = useReducer((count: number) => count + 1, 0)
  useEffect(() => {
    reloads.onDue = countClear
    reloads.start()
    return () => void (reloads.onDue = undefined)
  }, [reloads, clears])
}
