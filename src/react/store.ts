import type { Either } from 'fp-ts/lib/Either.js'
import { Cancelled, type Key } from '../index'
import { Board } from './board'
import { BoundedMap } from './bounded-map'

/** How the latest request with an id is doing. It is `'idle'` if the provider knows of none. */
export type RequestStatus = 'idle' | 'waiting' | 'running' | 'succeeded' | 'failed' | 'cancelled'

/** What `useRequest` shows of an id that is not idle. */
export interface Row<R> {
  readonly status: RequestStatus
  readonly result: R | undefined
}

export interface StoreOwner {
  /** The status of the latest request with this id, if that has no outcome yet. */
  readonly pendingStatus: (id: Key) => 'waiting' | 'running' | undefined
  /** A result had to make room. */
  readonly dropped: (id: Key) => void
  /** The last component that watched an id has gone. */
  readonly unwatched: (id: Key) => void
}

/** The latest result and status for each id, within a bound. It is always current; components read its tables. */
export class Store<R extends Either<unknown, unknown>> {
  readonly board = new Board()
  readonly resultTable = this.board.addTable<R>()
  readonly rowTable = this.board.addTable<Row<R>>()
  private readonly results = new BoundedMap<R>((id) => this.isWatched(id))
  /** How the latest request ended, where it left no result to store. These take no room from the results. */
  private readonly unstored = new BoundedMap<RequestStatus>((id) => this.isWatched(id))
  private readonly watchers = new Map<Key, number>()
  private limit = Infinity

  constructor(private readonly owner: StoreOwner) {}

  get(id: Key): R | undefined {
    return this.results.get(id)
  }

  set(id: Key, result: R): void {
    this.results.set(id, result)
    this.resultTable.post(id, result)
    this.unmark(id)
    this.dropExcess()
  }

  /** Changes the status, and leaves an earlier result in place. */
  mark(id: Key, status: RequestStatus): void {
    this.unstored.set(id, status)
    this.refreshRow(id)
    this.dropExcess()
  }

  unmark(id: Key): void {
    this.unstored.delete(id)
    this.refreshRow(id)
  }

  /** To be called whenever the owner's `pendingStatus` changes. */
  refreshRow(id: Key): void {
    const result = this.results.get(id)
    const status = this.owner.pendingStatus(id) ?? this.unstored.get(id) ?? statusOf(result)
    const before = this.rowTable.latest(id)
    if (status === (before?.status ?? 'idle') && result === before?.result) return
    this.rowTable.post(id, status === 'idle' ? undefined : { status, result })
  }

  clear(): void {
    for (const id of this.results.ids()) {
      this.results.delete(id)
      this.showRemoval(id)
    }
    for (const id of this.unstored.ids()) this.unmark(id)
  }

  limitTo(limit: number): void {
    if (limit < this.limit) afterCommit(() => this.dropExcess())
    this.limit = limit
  }

  isWatched(id: Key): boolean {
    return this.watchers.has(id)
  }

  /** Keeps an id's result and status until the returned function is called. */
  watch(id: Key): () => void {
    this.countWatcher(id, 1)
    return () => {
      this.countWatcher(id, -1)
      if (this.isWatched(id)) return
      afterCommit(() => {
        if (!this.isWatched(id)) this.owner.unwatched(id)
        this.dropExcess()
      })
    }
  }

  private countWatcher(id: Key, change: 1 | -1): void {
    const count = (this.watchers.get(id) ?? 0) + change
    if (count > 0) this.watchers.set(id, count)
    else this.watchers.delete(id)
    this.results.watchChanged(id)
    this.unstored.watchChanged(id)
  }

  private dropExcess(): void {
    for (const id of this.unstored.trimTo(this.limit)) this.refreshRow(id)
    for (const id of this.results.trimTo(this.limit)) {
      this.showRemoval(id)
      this.owner.dropped(id)
    }
  }

  private showRemoval(id: Key): void {
    this.resultTable.post(id, undefined)
    this.refreshRow(id)
  }
}

export function statusOf(result: Either<unknown, unknown> | undefined): RequestStatus {
  if (result === undefined) return 'idle'
  if (result._tag === 'Right') return 'succeeded'
  return result.left instanceof Cancelled ? 'cancelled' : 'failed'
}

// React ends all old effects before it runs the new, which may watch the same ids.
function afterCommit(action: () => void): void {
  void Promise.resolve().then(action)
}
