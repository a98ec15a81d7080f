import type { Cancelled } from '../errors'

/** Told of a cancellation. `reason` is what a signal in the scope should abort with. */
export type OnCancel = (error: Cancelled, reason: unknown) => void

/** A node in the tree of running work. Cancelling it cancels all that is below. */
export class Scope {
  cancelled: Cancelled | undefined = undefined
  ended = false
  // The children are a linked list, so that one of a million leaves in constant time.
  private first: Scope | undefined = undefined
  private last: Scope | undefined = undefined
  private previous: Scope | undefined = undefined
  private next: Scope | undefined = undefined

  /** `parent` must not be cancelled already. */
  constructor(
    private parent: Scope | undefined,
    private onCancel: OnCancel | undefined
  ) {
    if (parent === undefined) return
    this.previous = parent.last
    if (parent.last === undefined) parent.first = this
    else parent.last.next = this
    parent.last = this
  }

  cancel(error: Cancelled, reason: unknown = error): void {
    if (this.ended || this.cancelled !== undefined) return
    // All are marked before any is told, so that no listener can start work in a scope that is about to go.
    const scopes: Scope[] = [this]
    for (const scope of scopes) {
      scope.cancelled = error
      for (let child = scope.first; child !== undefined; child = child.next) {
        if (child.cancelled === undefined) scopes.push(child)
      }
    }
    sweep(() => {
      for (const scope of scopes) scope.onCancel?.(error, reason)
    })
  }

  liesIn(outer: Scope): boolean {
    let { parent } = this
    while (parent !== undefined && parent !== outer) parent = parent.parent
    return parent === outer
  }

  /** Drops every link. Work that outlives the scope is in none. */
  end(): void {
    this.ended = true
    this.onCancel = undefined
    this.detach()
    while (this.first !== undefined) this.first.detach()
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

let afterwards: Array<() => void> | undefined

/**
 * Runs cancellations as one event. Schedulers start nothing until it is over, or the place that one cancelled job
 * frees could go to the next job to be cancelled.
 */
export function sweep(cancellations: () => void): void {
  if (afterwards !== undefined) return cancellations()
  const actions: Array<() => void> = (afterwards = [])
  try {
    cancellations()
  } finally {
    afterwards = undefined
    for (const action of actions) action()
  }
}

/** Runs `action` now, or at the end of the sweep that is under way. */
export function afterSweep(action: () => void): void {
  if (afterwards === undefined) action()
  else afterwards.push(action)
}
