import type { State } from '../core/state'
import { observe } from '../runtime/call'
import { currentContext, type Context } from '../runtime/context'
import type { QueueEvent } from './events'
import type { QueueStats } from './types'

export type Condition = (state: State<unknown>) => boolean

interface Listener {
  readonly callback: (event: QueueEvent) => void
  readonly only: QueueEvent['_tag'] | undefined
  readonly context: Context
  /** How many events had been emitted when it subscribed. */
  readonly after: number
}

const summary = (stats: QueueStats): string => Object.values(stats).join()

/** Those who observe a queue: listeners to its events, watchers of its counts, and waiters for a state. */
export class Observers {
  private readonly listeners = new Set<Listener>()
  private readonly watchers = new Set<() => void>()
  private readonly waiters = new Map<Condition, Array<() => void>>()
  private events = 0

  get hasListeners(): boolean {
    return this.listeners.size > 0
  }

  get isEmpty(): boolean {
    return this.listeners.size + this.watchers.size + this.waiters.size === 0
  }

  listen(callback: Listener['callback'], only: Listener['only']): () => void {
    const listener = { callback, only, context: currentContext(), after: this.events }
    this.listeners.add(listener)
    return () => void this.listeners.delete(listener)
  }

  hearsOfFailures(): boolean {
    for (const { only = 'Failed' } of this.listeners) if (only === 'Failed') return true
    return false
  }

  /** A job's event has the context of the job's caller, and any other that of the subscriber. */
  emit(event: QueueEvent, job: Context | undefined): void {
    const number = ++this.events
    for (const { callback, only = event._tag, context, after } of this.listeners)
      if (number > after && only === event._tag) observe(job ?? context, undefined, () => callback(event))
  }

  watch(stats: () => QueueStats, listener: (stats: QueueStats) => void): () => void {
    const context = currentContext()
    let last = summary(stats())
    const watcher = (): void => {
      const now = stats()
      if (last !== (last = summary(now))) observe(context, undefined, () => listener(now))
    }
    this.watchers.add(watcher)
    return () => void this.watchers.delete(watcher)
  }

  /** `action` must call no user code. */
  wait(condition: Condition, action: () => void): void {
    if (this.waiters.get(condition)?.push(action) === undefined) this.waiters.set(condition, [action])
  }

  /** Wakes the waiters whose condition holds, and calls the watchers if the counts have changed. */
  review(state: State<unknown>): void {
    if (this.isEmpty) return
    for (const [condition, actions] of this.waiters) {
      if (!condition(state)) continue
      this.waiters.delete(condition)
      for (const action of actions) action()
    }
    for (const watcher of this.watchers) watcher()
  }
}
