import type { Key } from '../index'
import { throttled } from './throttle'

/** The latest result for each id, within a bound. Reads are always current; only the notices are held back. */
export class Store<R> {
  private readonly results = new Map<Key, R>()
  /** The stored ids that no component watches, oldest first. Only these are dropped, so no row on screen goes blank. */
  private readonly unwatched = new Set<Key>()
  private readonly watchers = new Map<Key, number>()
  private readonly listeners = new Set<() => void>()
  private readonly notices = throttled(() => this.listeners.forEach((listener) => listener()))
  private snapshot: ReadonlyMap<Key, R> | undefined = undefined
  private limit = Infinity

  get(id: Key): R | undefined {
    return this.results.get(id)
  }

  /** The same map until something changes. It is copied only when asked for, not for each result. */
  all(): ReadonlyMap<Key, R> {
    return (this.snapshot ??= new Map(this.results))
  }

  set(id: Key, result: R): void {
    this.drop(id)
    this.results.set(id, result)
    if (!this.watchers.has(id)) this.unwatched.add(id)
    this.dropExcess()
    this.changed()
  }

  clear(): void {
    if (this.results.size === 0) return
    this.results.clear()
    this.unwatched.clear()
    this.changed()
  }

  limitTo(limit: number): void {
    this.limit = limit
    this.trimSoon()
  }

  /** With an id, that id's result is kept for as long as the subscription lasts. */
  subscribe(listener: () => void, id: Key | undefined): () => void {
    this.listeners.add(listener)
    if (id !== undefined) this.countWatchers(id, 1)
    return () => {
      this.listeners.delete(listener)
      if (id !== undefined) this.countWatchers(id, -1)
      if (this.listeners.size === 0) this.notices.stop()
    }
  }

  private countWatchers(id: Key, change: number): void {
    const count = (this.watchers.get(id) ?? 0) + change
    if (count > 0) {
      this.watchers.set(id, count)
      this.unwatched.delete(id)
    } else {
      this.watchers.delete(id)
      if (this.results.has(id)) this.unwatched.add(id)
      this.trimSoon()
    }
  }

  // Not during a commit: React ends all old subscriptions before it makes the new, which may be to the same ids.
  private trimSoon(): void {
    if (this.unwatched.size > this.limit) void Promise.resolve().then(() => this.dropExcess() && this.changed())
  }

  private dropExcess(): boolean {
    if (this.unwatched.size <= this.limit) return false
    for (const id of this.unwatched) {
      this.drop(id)
      if (this.unwatched.size <= this.limit) break
    }
    return true
  }

  private drop(id: Key): void {
    this.results.delete(id)
    this.unwatched.delete(id)
  }

  private changed(): void {
    this.snapshot = undefined
    if (this.listeners.size > 0) this.notices.call()
  }
}
