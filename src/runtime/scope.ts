import type { Cancelled } from '../errors'
import { isTelling, sweep, tellOnceAllAreMarked, type Marked } from './sweep'

/** Told of a cancellation. It must call no user code. */
type OnCancel = (error: Cancelled) => void

/** Tells of a failure that has no caller. Failures from different sources are of different kinds. */
export type Report = (what: string, error: unknown, source?: string) => void

/**
 * A node in the tree of running work. Cancelling it cancels all that is below, as far as any shield.
 * Cancelled work that has not ended is a *leftover*, and stays in the tree with all the scopes above it.
 */
export class Scope implements Marked {
  cancelled: Cancelled | undefined = undefined
  /** What a signal in it aborts with, once it is cancelled. */
  reason: unknown = undefined
  ended = false
  /** Called when a scope that has ended loses its last leftover. */
  onEmpty: (() => void) | undefined = undefined
  /** That of the run which it is in, so that many failures of one kind there are told once. */
  report: Report | undefined = undefined
  nextMarked: Scope | undefined = undefined
  isOrigin = false
  private answer: (() => void) | undefined = undefined
  private parent: Scope | undefined = undefined
  // The children are a linked list, so that one of a million leaves in constant time.
  private first: Scope | undefined = undefined
  private last: Scope | undefined = undefined
  private previous: Scope | undefined = undefined
  private next: Scope | undefined = undefined

  /** In a parent that is cancelled already, it is born cancelled, and `onCancel` is not called. */
  constructor(
    parent: Scope | undefined,
    private onCancel?: OnCancel,
    private readonly isShield: boolean = false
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

  /** `answer` answers the caller, before this scope's own `onCancel` could. */
  cancel(error: Cancelled, reason: unknown = error, answer?: () => void): void {
    if (!this.isLive()) return answer?.()
    if (!isTelling()) return sweep(this.cancel.bind(this, error, reason, answer))
    this.isOrigin = true
    this.answer = answer
    this.cancelled = error
    this.reason = reason
    if (this.first === undefined) tellOnceAllAreMarked(this, this, 1)
    else this.markBelow(error, reason)
  }

  // A crowd is marked in one go, by code that has seldom run. So a leaf is visited once, and costs no call.
  private markBelow(error: Cancelled, reason: unknown): void {
    const parents: Scope[] = [this]
    let last = parents[0]
    let count = 0
    for (const parent of parents)
      for (let child = parent.first; child !== undefined; child = child.next) {
        if (child.ended || child.cancelled !== undefined || child.isShield) continue
        child.cancelled = error
        child.reason = reason
        last = last.nextMarked = child
        count++
        if (child.first !== undefined) parents.push(child)
      }
    tellOnceAllAreMarked(this, last, count + 1)
  }

  tell(): void {
    this.answer?.()
    this.answer = undefined
    this.onCancel?.(this.cancelled as Cancelled)
  }

  /** A shield whose place in the tree was lost, as in a browser, is taken to lie in every scope outside it. */
  liesIn(outer: Scope): boolean {
    const top = this.climbTo(outer)
    return top === outer || (top.isShield && outer.climbTo(top) !== top)
  }

  get hasLeftovers(): boolean {
    return this.ended && this.first !== undefined
  }

  /** Work that outlives the scope, and is still wanted, is in none from now on. */
  end(): void {
    if (this.ended) return
    this.ended = true
    // In a crowd, it may not have been told yet.
    if (this.cancelled === undefined) this.onCancel = undefined
    for (let child = this.first; child !== undefined;) {
      const { next } = child
      if (child.isLive()) child.detach()
      child = next
    }
    let above = this.leaveIfEmpty()
    while (above !== undefined) above = above.leaveIfEmpty()
  }

  private isLive(): boolean {
    return !this.ended && this.cancelled === undefined
  }

  private climbTo(goal: Scope): Scope {
    let scope = this as Scope
    while (scope !== goal && scope.parent !== undefined) scope = scope.parent
    return scope
  }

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
