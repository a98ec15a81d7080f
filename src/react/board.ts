import { Table, WHOLE, type Topic } from './table'
import { throttled } from './throttle'

/** Stands for the changes that are announced and not yet shown. Components keep it as state, so it holds no values. */
export type News = symbol

/** Has a component render, with the news as its state. */
export type Wake = (notice: { readonly news: News }) => void

export interface Reader {
  readonly wake: Wake
  /** Tells whether its last committed render read a value that is about to change. */
  isBehind: () => boolean
}

/**
 * Decides when components see the changes to some tables. `useSyncExternalStore` would make each change an urgent
 * update, which starts a transition over. Here a change is posted, then announced in an ordinary update, which waits
 * for a transition that is rendering, and shown when React renders that update. So the values stand still within any
 * one render. A key moves in all the tables at once, so their readers agree.
 */
export class Board {
  private readonly tables: Array<Table<unknown>> = []
  private news: News = Symbol()
  private readonly readers = new Map<Topic, Set<Reader>>()
  /** The topics that a render has read, which has not been committed, and may never be. */
  private readonly inRender = new Set<Topic>()
  private host: Wake | undefined = undefined
  private readonly notices = throttled(() => this.announce())

  addTable<V>(): Table<V> {
    const table = new Table<V>(() => this.announceSoon())
    this.tables.push(table)
    return table
  }

  isRead(topic: Topic): boolean {
    return this.readers.has(topic)
  }

  /** For a render. A reader whom no other could contradict need not wait for the announcement. */
  read(table: Table<unknown>, topic: Topic, reader: Reader): unknown {
    if (this.isAlone(topic, reader)) this.catchUp(topic)
    this.inRender.add(topic)
    return table.read(topic)
  }

  /** For the render of a reader that was woken. If a new reader came before it, the news waits for the next render. */
  receive(news: News | undefined): void {
    if (news === this.news && this.inRender.size === 0) this.showAnnounced()
  }

  /** For the render of the host. No reader comes before it, so any render that has read was thrown away. */
  receiveAsHost(news: News | undefined): void {
    if (news === this.news) this.inRender.clear()
    this.receive(news)
  }

  committed(table: Table<unknown>, topic: Topic, reader: Reader, value: unknown): void {
    this.inRender.clear()
    reader.isBehind = () => table.isOutdated(topic, value)
    if (reader.isBehind()) reader.wake({ news: this.news })
  }

  addReader(topic: Topic, reader: Reader): () => void {
    const readers = this.readers.get(topic) ?? new Set()
    this.readers.set(topic, readers.add(reader))
    this.announceSoon()
    return () => {
      readers.delete(reader)
      if (readers.size === 0) this.readers.delete(topic)
      this.announceSoon()
    }
  }

  /** The host is a component above all the readers. */
  addHost(wake: Wake): () => void {
    this.host = wake
    return () => {
      this.host = undefined
      this.announceSoon()
    }
  }

  private announceSoon(): void {
    if (this.readers.size > 0 || (this.host !== undefined && this.inRender.size > 0)) {
      if (this.tables.some((table) => table.needsAnnouncing())) this.notices.call()
      return
    }
    this.notices.stop()
    if (this.inRender.size === 0) this.catchUp(WHOLE)
  }

  private announce(): void {
    for (const table of this.tables) table.announce()
    const behind = [...this.readers.values()].flatMap((readers) => [...readers].filter((one) => one.isBehind()))
    if (behind.length === 0 && this.inRender.size === 0) return this.showAnnounced()
    const notice = { news: this.news }
    this.host?.(notice)
    for (const { wake } of behind) wake(notice)
  }

  private showAnnounced(): void {
    for (const table of this.tables) table.showAnnounced()
    this.news = Symbol()
  }

  private catchUp(topic: Topic): void {
    if (topic !== WHOLE) return this.tables.forEach((table) => table.catchUp(topic))
    for (const table of this.tables) table.announce()
    if (this.tables.some((table) => table.hasAnnounced())) this.showAnnounced()
  }

  private isAlone(topic: Topic, reader: Reader): boolean {
    const hasNoOther = (overlapping: Topic): boolean => {
      const readers = this.readers.get(overlapping)
      return !this.inRender.has(overlapping) && (readers === undefined || (readers.size === 1 && readers.has(reader)))
    }
    if (topic !== WHOLE) return hasNoOther(topic) && hasNoOther(WHOLE)
    return this.inRender.size === 0 && this.readers.size <= 1 && [...this.readers.keys()].every(hasNoOther)
  }
}
