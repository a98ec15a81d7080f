import type { Key } from '../index'

/** Values by id, of which the oldest can be dropped. A watched id never is, so no row on screen goes blank. */
export class BoundedMap<V> {
  private readonly values = new Map<Key, V>()
  /** Oldest first. */
  private readonly unwatched = new Set<Key>()

  constructor(private readonly isWatched: (id: Key) => boolean) {}

  get(id: Key): V | undefined {
    return this.values.get(id)
  }

  ids(): Key[] {
    return [...this.values.keys()]
  }

  set(id: Key, value: V): void {
    this.values.set(id, value)
    this.watchChanged(id)
  }

  delete(id: Key): void {
    this.values.delete(id)
    this.unwatched.delete(id)
  }

  watchChanged(id: Key): void {
    this.unwatched.delete(id)
    if (this.values.has(id) && !this.isWatched(id)) this.unwatched.add(id)
  }

  /** Drops the oldest unwatched values until `limit` are left, and gives their ids. */
  trimTo(limit: number): Key[] {
    const dropped: Key[] = []
    if (this.unwatched.size <= limit) return dropped
    for (const id of this.unwatched) {
      this.delete(id)
      dropped.push(id)
      if (this.unwatched.size <= limit) break
    }
    return dropped
  }
}
