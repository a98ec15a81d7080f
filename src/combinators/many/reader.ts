import type { Either } from 'fp-ts/lib/Either.js'
import { InvalidOptions, type Fault } from '../../errors'
import { defect, left, right } from '../../result'
import { observe } from '../../runtime/call'
import { report } from '../../runtime/unhandled'
import type { Context } from '../../runtime/context'
import { mismatch } from '../../show'
import type { Source } from './types'

type Boxed<I> = Partial<Iterable<I> & AsyncIterable<I> & Pick<ReadableStream<I>, 'getReader'> & { destroy(): void }>

// A generator object or a stream yields nothing the second time, so a retried `all` would succeed without doing its work.
const spent = new WeakSet<object>()

const SPENT = 'source: this iterator has been used up; to run the task again, give it an array or a re-iterable object'

/** A web stream's own iterator would put `return` behind the pending read, which may never end. */
function iterateWebStream<I>(reader: ReadableStreamDefaultReader<I>): AsyncIterator<I> {
  let isOpen = true
  function release(): IteratorResult<I> {
    isOpen = false
    reader.releaseLock()
    return { done: true, value: undefined }
  }
  return {
    next: () =>
      reader.read().then(
        (read) => (read.done ? release() : read),
        (cause) => (release(), Promise.reject(cause))
      ),
    return: async () => (isOpen ? reader.cancel().finally(release).then(release) : release())
  }
}

/** One pass over a source: a copy of a collection's `items`, or else an iterator. */
export class Reader<I> {
  /** Whether the source was destroyed in the middle of a read. */
  wasInterrupted = false

  constructor(
    private readonly source: Boxed<I>,
    readonly items: I[] | undefined,
    private iterator?: Iterator<I> | AsyncIterator<I>,
    readonly isAsync: boolean = false
  ) {}

  next(): unknown {
    return (this.iterator ??= this.items?.values())?.next()
  }

  /** Notes that a source which can be read only once has been. */
  markAsUsed(): void {
    const { source, iterator, isAsync } = this
    if (iterator === source || (isAsync && ('on' in source || 'getReader' in source))) spent.add(source)
  }

  /** Stops early. `interrupting` says that a `next` is still pending. Never rejects. */
  close(context: Context, interrupting: boolean): Promise<void> {
    this.markAsUsed()
    return new Promise((resolve) =>
      // Outside the scope, or a generator's `finally` could not run this library's tasks.
      observe(
        context,
        undefined,
        async () => {
          try {
            // A Node stream's iterator would put `return` behind the pending read too.
            this.wasInterrupted = interrupting && typeof this.source.destroy === 'function'
            if (this.wasInterrupted) this.source.destroy?.()
            await this.iterator?.return?.()
          } finally {
            resolve()
          }
        },
        (_, cause) => report('a source failed as it was closed', cause)
      )
    )
  }
}

export function openSource<I>(source: Source<I>): Either<Fault, Reader<I>> {
  const boxed: Boxed<I> = Object(source)
  try {
    // A copy, so that the total stays true whatever happens to the collection.
    if (Array.isArray(source) || source instanceof Set || source instanceof Map)
      return right(new Reader(boxed, [...source] as I[]))
    // `chunk` cannot return a Left, so with bad options it carries its error to here.
    if ('invalid' in boxed && boxed.invalid instanceof InvalidOptions) return left(boxed.invalid)
    if (spent.has(boxed)) return left(new InvalidOptions([SPENT]))
    const later = boxed.getReader ? iterateWebStream(boxed.getReader()) : boxed[Symbol.asyncIterator]?.()
    const iterator = later ?? boxed[Symbol.iterator]?.()
    if (iterator !== undefined) return right(new Reader(boxed, undefined, iterator, later !== undefined))
    return left(new InvalidOptions([mismatch('source', 'an Iterable or an AsyncIterable', source)]))
  } catch (cause) {
    return defect(cause)
  }
}
