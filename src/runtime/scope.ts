import type { Cancelled } from '../errors'
import { afterMarking, cancelTogether } from './cancellation'

/** Notified of a cancellation. It must call no user code. */
type OnCancel = (error: Cancelled) => void

/** Reports a failure that has no caller. Failures from different sources are of different kinds. */
export type Report = (what: string, error: unknown, source?: string) => void

/**
 * A node in the tree of running work. Cancelling it cancels all that is below, as far as any shield.
 * Cancelled work that has not ended is a *leftover*, and stays in the tree with all the scopes above it.
 */
export class Scope {
  cancelled: Cancelled | undefined = undefined
  /** What a signal in it aborts with, once it is cancelled. */
  reason: unknown = undefined
  ended = false
  /** Called when a scope that has ended loses its last leftover. */
  onEmpty: (() => void) | undefined = undefined
  /** The `report` of the run that it is in, so that many failures of one kind there are reported once. */
  report: Report | undefined = undefined
  private parent: Scope | undefined = undefined
  // The children are a linked list, so that one of a million leaves in constant time.
  private first: Scope | undefined = undefined
  private last: Scope | undefined = undefined
  private previous: Scope | undefined = undefined
  private next: Scope | undefined = undefined

  /** If the parent is cancelled already, the new scope is too, and `onCancel` is not called. */
  constructor(
    parent: Scope | undefined,
    private onCancel?: OnCancel,
    readonly isShield: boolean = false
  ) {
    if (parent === undefined || parent.ended) return
    if (!isShield) this.cancelled = parent.cancelled
    this.report = parent.report
    this.parent = parent
    this.previous = parent.last
    if (parent.last === undefined) parent.first = this
    else parent.last.next = this
    parent.last = this
  }

  cancel(error: Cancelled, reason: unknown = error): void {
    if (!this.isLive()) return
    cancelTogether(() => {
      const scopes: Scope[] = [this]
      for (const scope of scopes) {
        scope.cancelled = error
        scope.reason = reason
        for (let child = scope.first; child !== undefined; child = child.next)
          if (child.isLive() && !child.isShield) scopes.push(child)
      }
      afterMarking(() => scopes.forEach((scope) => scope.onCancel?.(error)))
    })
  }

  /** Work that outlives the scope, and is still wanted, is in no scope from now on. */
  end(): void {
    if (this.ended) return
    this.ended = true
    // If it has just been marked, it must still be notified.
    if (this.cancelled === undefined) this.onCancel = undefined
    for (let child = this.first; child !== undefined;) {
      const { next } = child
      if (child.isLive()) child.detach()
      child = next
    }
    let above = this.leaveIfEmpty()
    while (above !== undefined) above = above.leaveIfEmpty()
  }

  get hasLeftovers(): boolean {
    return this.ended && this.first !== undefined
  }

  /** This scope, or the nearest one above it, that passes the test. */
  closest(test: (scope: Scope) => boolean): Scope | undefined {
    let scope = this as Scope | undefined
    while (scope !== undefined && !test(scope)) scope = scope.parent
    return scope
  }

  liesIn(outer: Scope): boolean {
    return this.closest((scope) => scope === outer) !== undefined
  }

  private isLive(): boolean {
    return !this.ended && this.cancelled === undefined
  }

  /** Gives the parent that it has left, which may now be empty too. */
  private leaveIfEmpty(): Scope | undefined {
    if (!this.ended || this.first !== undefined) return undefined
    const { parent } = this
    this.detach()
    this.onEmpty?.()
    return parent
  }

  private detach(): void {
    const { parent, previous, next } = this
    if (parent === undefined) return
    if (previous === undefined) parent.first = next
    else previous.next = next
    if (next === undefined) parent.last = previous
    else next.previous = previous
    this.parent = this.previous = this.next = undefined
  }
}
