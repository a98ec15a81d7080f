import type { Either } from 'fp-ts/lib/Either.js'
import { openSource, type Reader as Pass } from '../combinators/many/reader'
import type { Source } from '../combinators/many/types'
import { fieldsOf, isAsync, isSource, isStruct } from '../combinators/shapes'
import type { Fault } from '../errors'
import { defect } from '../result'
import { currentContext } from '../runtime/context'
import { provide, type Reader, type Task } from './provide'

type Convert = (item: unknown) => unknown

const DONE = { done: true, value: undefined }

function iteratorOf(pass: Pass<unknown>, f: Convert): object {
  let reading = false
  function convert(next: IteratorResult<unknown>): IteratorResult<unknown> {
    reading = false
    if (next.done !== true) return { done: false, value: f(next.value) }
    pass.markAsUsed()
    return next
  }
  return {
    next() {
      reading = true
      const next = pass.next()
      return pass.isAsync
        ? Promise.resolve(next as Promise<IteratorResult<unknown>>).then(convert, (cause) =>
            pass.wasInterrupted ? DONE : Promise.reject(cause)
          )
        : convert(next as IteratorResult<unknown>)
    },
    return: () => pass.close(currentContext(), pass.isAsync && reading)
  }
}

/** Read through a pass of its own, so that a used-up generator is still refused and a stalled stream still destroyed. */
function overLazy(run: (source: never) => Task, source: Source<unknown>, f: Convert): ReturnType<Task> {
  let refusal: Either<Fault, never> | undefined
  function open(): object {
    const pass = openSource(source)
    if (pass._tag === 'Right') return iteratorOf(pass.right, f)
    refusal = pass
    throw pass.left
  }
  const converted = { [isAsync(source) ? Symbol.asyncIterator : Symbol.iterator]: open }
  return run(converted as never)().then((result) => refusal ?? result)
}

/** Runs a combinator on a source or struct with `f` applied to each member. A collection stays one, and keeps its total. */
export const overEach =
  (run: (source: never) => Task, given: unknown, f: Convert): Task =>
  async () => {
    try {
      if (Array.isArray(given) || given instanceof Set) return run(Array.from(given, f) as never)()
      if (isSource(given)) return overLazy(run, given, f)
      if (!isStruct(given)) return run(given as never)()
      return run(Object.fromEntries(fieldsOf(given).map(([name, field]) => [name, f(field)])) as never)()
    } catch (cause) {
      return defect(cause)
    }
  }

/** Lifts a combinator over tasks to one over readers. */
export const overReaders =
  (run: (source: never) => Task) =>
  (readers: unknown): Reader =>
  (env) =>
    overEach(run, readers, provide(env))
