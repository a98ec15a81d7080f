import type { Either } from 'fp-ts/lib/Either.js'
import { InvalidOptions, type Fault } from '../../errors'
import { defect, left, right } from '../../result'
import { observe } from '../../runtime/call'
import { within } from '../../runtime/context'
import { mismatch } from '../../show'
import type { Source } from './types'

/** One pass over a source. */
export interface Reader<I> {
  /** All the items, if the source is a collection. */
  readonly items: ReadonlyArray<I> | undefined
  readonly isAsync: boolean
  next(): IteratorResult<I> | Promise<IteratorResult<I>>
  /** Notes that the source has ended by itself. */
  exhaust(): void
  /** Stops early. `interrupting` says that a `next` is still pending. Never rejects. */
  close(interrupting: boolean): Promise<void>
}

// A generator object or a stream yields nothing the second time, so a retried `all` would succeed without doing its work.
const spent = new WeakSet<object>()

const SPENT = 'source: this iterator has been used up; to run the task again, give it an array or a re-iterable object'

export function openSource<I>(source: Source<I>): Either<Fault, Reader<I>> {
  const boxed: Partial<Iterable<I> & AsyncIterable<I>> = Object(source)
  const isAsync = boxed[Symbol.asyncIterator] !== undefined
  const isCollection = Array.isArray(source) || source instanceof Set || source instanceof Map
  try {
    // A copy, so that the total stays true whatever happens to the collection.
    const items = isCollection ? Array.from(source as Iterable<I>) : undefined
    const iterator = items?.values() ?? boxed[Symbol.asyncIterator]?.() ?? boxed[Symbol.iterator]?.()
    if (iterator === undefined)
      return left(new InvalidOptions([mismatch('source', 'an Iterable or an AsyncIterable', source)]))
    if (spent.has(boxed)) return left(new InvalidOptions([SPENT]))
    const isOnceOnly = (iterator as object) === boxed || (isAsync && ('on' in boxed || 'getReader' in boxed))
    const exhaust = (): void => void (isOnceOnly && spent.add(boxed))
    const close = (interrupting: boolean): Promise<void> =>
      new Promise((resolve) => {
        exhaust()
        const closing = async (): Promise<void> => {
          try {
            // A Node stream's iterator would put `return` behind the pending read, which may never end.
            if (interrupting && 'destroy' in boxed && typeof boxed.destroy === 'function') boxed.destroy()
            await iterator.return?.()
          } finally {
            resolve()
          }
        }
        // Outside the scope, or a generator's `finally` could not run this library's tasks.
        within(undefined, observe, closing)
      })
    return right({ items, isAsync, next: () => iterator.next(), exhaust, close })
  } catch (cause) {
    return defect(cause)
  }
}
