import type { Key } from '../index'

/** Asks again, after `clear`, for what was ensured and is still watched. What was only added may be a write. */
export class Reloads<Q> {
  /** The requests of `ensure` that are under way or have a result in the store. */
  private readonly ensured = new Map<Key, Q>()
  private readonly due = new Map<Key, Q>()
  private readonly underWay = new Map<Key, AbortController>()
  /** Has the provider render, and then call `start`: the same update may take the rows away. */
  onDue: (() => void) | undefined = undefined

  constructor(
    private readonly isWatched: (id: Key) => boolean,
    private readonly ensure: (request: Q, signal: AbortSignal) => Promise<unknown>
  ) {}

  remember(id: Key, request: Q): void {
    this.ensured.set(id, request)
  }

  /** Tells whether the id was ensured. */
  forget(id: Key): boolean {
    return this.ensured.delete(id)
  }

  cleared(): void {
    this.ensured.forEach((request, id) => this.due.set(id, request))
    this.ensured.clear()
    if (this.due.size > 0) this.onDue?.()
  }

  /** Tells whether the id is about to be asked for again. */
  isDue(id: Key): boolean {
    return this.due.has(id) && this.isWatched(id)
  }

  start(): void {
    const due = [...this.due].filter(([id]) => this.isDue(id))
    this.due.clear()
    for (const [id, request] of due) {
      this.cancel(id)
      const controller = new AbortController()
      this.underWay.set(id, controller)
      void this.ensure(request, controller.signal).then(() => {
        if (this.underWay.get(id) === controller) this.underWay.delete(id)
      })
    }
  }

  cancel(id: Key): void {
    this.underWay.get(id)?.abort('nobody waits for the result')
  }
}
