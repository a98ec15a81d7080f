import type { Either } from 'fp-ts/lib/Either.js'
import { MissingResult, type Cancelled } from '../errors'
import { left, right } from '../result'
import { Scope } from '../runtime/scope'

type Caller<E, A> = (result: Either<E | MissingResult | Cancelled, A>) => void

/** Requests that will be resolved together, and the callers that wait for each. */
export class Batch<Q, E, A> {
  /** Belongs to no caller, so that one who leaves cannot harm the rest. It is cancelled when the last has left. */
  readonly scope = new Scope(undefined, undefined)
  readonly done: Promise<void>
  private finish!: () => void
  private readonly entries = new Map<unknown, { readonly request: Q; readonly callers: Set<Caller<E, A>> }>()
  /** `gathering` until it is due, then `due` while it waits for its turn; it takes requests until it is `sent`. */
  phase: 'gathering' | 'due' | 'sent' = 'gathering'

  constructor(private readonly onDone: () => void) {
    this.done = new Promise((resolve) => (this.finish = resolve))
  }

  get size(): number {
    return this.entries.size
  }

  has(id: unknown): boolean {
    return this.entries.has(id)
  }

  requests(): Q[] {
    return Array.from(this.entries.values(), ({ request }) => request)
  }

  /** Gives the function that takes the caller out again. */
  join(id: unknown, request: Q, caller: Caller<E, A>): (error: Cancelled) => void {
    const entry = this.entries.get(id) ?? { request, callers: new Set() }
    this.entries.set(id, entry)
    entry.callers.add(caller)
    return (error) => {
      if (entry.callers.delete(caller) && entry.callers.size === 0) this.entries.delete(id)
      if (this.entries.size === 0) this.cancel(error)
    }
  }

  cancel(error: Cancelled): void {
    this.scope.cancel(error)
    this.settle(left(error))
  }

  settle(outcome: Either<E | Cancelled, ReadonlyMap<unknown, A>>): void {
    for (const [id, { callers }] of this.entries) {
      const result = outcome._tag === 'Left' ? outcome : lookUp(outcome.right, id)
      for (const caller of callers) caller(result)
    }
    this.entries.clear()
    this.onDone()
    this.finish()
  }
}

const lookUp = <A>(results: ReadonlyMap<unknown, A>, id: unknown): Either<MissingResult, A> =>
  results.has(id) ? right(results.get(id) as A) : left(new MissingResult(id))
