import { createContext, useContext, type Context } from 'react'
import { InvalidOptions } from '../index'
import { mismatch } from '../show'
import type { QueueContext } from './queue-context'
import type { Requests } from './requests'

const reactContexts = new WeakMap<object, unknown>()

/**
 * Declares one kind of request. Call it at the top of a module, and give the result to the provider and the hooks.
 * A hook finds the nearest provider of its context, or throws, so providers of different contexts can nest and share a
 * queue.
 *
 * The context is optional. Hooks without one use the nearest provider without one, and their types are `unknown`. Type
 * arguments given by hand, as in `useQueue<Q, E, A>()`, are not checked against that provider.
 *
 * @example
 * const Users = createQueueContext<number, HttpError, User>('Users')
 */
export function createQueueContext<Q, E, A>(name = 'Queue'): QueueContext<Q, E, A> {
  const context = { name }
  reactContexts.set(context, Object.assign(createContext(undefined), { displayName: name }))
  return context
}

const unnamed = /* @__PURE__ */ createQueueContext()

export function reactContextOf<Q, E, A>(context?: QueueContext<Q, E, A>): Context<Requests<Q, E, A> | undefined> {
  const found = reactContexts.get(context ?? unnamed)
  if (found === undefined) throw new InvalidOptions([mismatch('context', 'one made by createQueueContext', context)])
  // Only a provider that was checked against these types can have filled it.
  return found as Context<Requests<Q, E, A> | undefined>
}

export function useRequests<Q, E, A>(hook: string, context?: QueueContext<Q, E, A>): Requests<Q, E, A> {
  const requests = useContext(reactContextOf(context))
  if (requests !== undefined) return requests
  const provider = context ? `<QueueProvider context={${context.name}}>` : '<QueueProvider> that has no context prop'
  throw new Error(`${hook}(${context?.name ?? ''}) must be called inside a ${provider}`)
}
