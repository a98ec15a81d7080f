import type { Key } from '../index'

export const WHOLE = Symbol('whole')

/** What a component reads: the value of one key, or the map of them all. */
export type Topic = Key | typeof WHOLE

/** Oldest first. `undefined` is a removal. */
type Changes<V> = Map<Key, V | undefined>

function put<V>(map: Map<Key, V>, key: Key, value: V): void {
  map.delete(key)
  map.set(key, value)
}

/** Values by key. A change is posted, then announced, then shown, and the table's board decides when. */
export class Table<V> {
  private readonly posted: Changes<V> = new Map()
  private readonly announced: Changes<V> = new Map()
  private readonly shown = new Map<Key, V>()
  private whole: ReadonlyMap<Key, V> | undefined = undefined
  private wasRead = false

  constructor(private readonly onPost: () => void) {}

  post(key: Key, value: V | undefined): void {
    if (value !== undefined || this.shown.has(key) || this.announced.has(key)) put(this.posted, key, value)
    else this.posted.delete(key)
    this.onPost()
  }

  /** The value that was posted last, shown or not. */
  latest(key: Key): V | undefined {
    return this.posted.has(key) ? this.posted.get(key) : this.next(key)
  }

  read(topic: Topic): unknown {
    this.wasRead = true
    return topic === WHOLE ? (this.whole ??= new Map(this.shown)) : this.shown.get(topic)
  }

  /** A table that nobody reads needs no announcement, which would only delay the next one for another table. */
  needsAnnouncing(): boolean {
    return this.wasRead && this.posted.size > 0
  }

  hasAnnounced(): boolean {
    return this.announced.size > 0
  }

  /** Tells whether a reader that has this value would get another, once all that is announced is shown. */
  isOutdated(topic: Topic, value: unknown): boolean {
    return topic === WHOLE ? this.hasAnnounced() || value !== this.whole : value !== this.next(topic)
  }

  announce(): void {
    this.posted.forEach((value, key) => put(this.announced, key, value))
    this.posted.clear()
  }

  showAnnounced(): void {
    this.announced.forEach((value, key) => this.show(key, value))
    this.announced.clear()
  }

  /** Shows one key's latest value early. The change stays among the others, which keeps the keys in their order. */
  catchUp(key: Key): void {
    if (!this.posted.has(key) && !this.announced.has(key)) return
    const value = this.latest(key)
    if (this.announced.has(key)) this.announced.set(key, value)
    this.show(key, value)
  }

  private next(key: Key): V | undefined {
    return (this.announced.has(key) ? this.announced : this.shown).get(key)
  }

  private show(key: Key, value: V | undefined): void {
    if (value === undefined) this.shown.delete(key)
    else put(this.shown, key, value)
    this.whole = undefined
  }
}
