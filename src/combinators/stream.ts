import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Fault } from '../errors'
import { options } from '../options/codec'
import { flag } from '../options/settings'
import { left, right } from '../result'
import { currentContext, currentScope, enter } from '../runtime/context'
import { isDefect, UNSEEN } from '../runtime/unhandled'
import type { ForEachOptions } from './for-each'
import { prepare, readLimits } from './many/over'
import type { Plan } from './many/plan'
import type { Run } from './many/run'
import type { Source } from './many/types'
import { keyedFields } from './partition'

/** The options of `stream`. */
export interface StreamOptions<I = unknown, E = unknown, A = unknown> extends Omit<ForEachOptions<I, E, A>, 'stop'> {
  /** Outcomes come in input order, or with `false` as they arrive. Default: `true`. */
  readonly ordered?: boolean | undefined
}

const StreamOptions = options<StreamOptions>(
  'StreamOptions',
  { ...keyedFields, ordered: flag },
  { required: ['concurrency'] }
)

/**
 * Runs a task for every item and yields the outcomes. It stays at most `concurrency` items ahead of its reader. Leaving
 * the loop early cancels what runs and closes the source. If the stream itself fails (bad options, a source that
 * throws, a cancelled scope), that `Left` is its last element.
 *
 * It reads no further ahead for a `key`, so a busy key can hold up others. It runs in the scope and the async context
 * in which its iterator was made.
 *
 * @example
 * for await (const outcome of pipe(lines, stream(importLine, { concurrency: 8 }))) console.log(outcome)
 */
export function stream<I, E, A>(
  f: (item: I, index: number) => TaskEither<E, A>,
  limits: StreamOptions<I, E, A>
): (items: Source<I>) => AsyncIterable<Either<E | Fault, A>> {
  const checked = readLimits(StreamOptions, limits, 'f', f)
  return (items) => ({ [Symbol.asyncIterator]: () => iterate(f, checked, items) })
}

const DONE = { done: true, value: undefined } as const

// Not an async generator: that could not act on `return` while a `next` is pending.
function iterate<I, E, A>(
  taskFor: (item: I, index: number) => TaskEither<E, A>,
  checked: Either<Fault, StreamOptions>,
  items: Source<I>
): AsyncIterableIterator<Either<E | Fault, A>> {
  type Outcome = Either<E | Fault, A>
  type Ending = Either<Fault, void>
  // Both are keyed by a place in the output.
  const outcomes = new Map<number, Outcome>()
  const readers = new Map<number, (next: IteratorResult<Outcome>) => void>()
  // The stream belongs to whoever made its iterator, and not to one read.
  const context = currentContext()
  const scope = currentScope()
  let asked = 0
  let given = 0
  let ending: Ending | undefined
  let last: Ending = right(undefined)
  let run: Run<I, E, A, Ending> | undefined

  function dropUnread(): void {
    const isObserved = checked._tag === 'Right' && checked.right.onResult !== undefined
    for (const lost of [...(isObserved ? [] : outcomes.values()), last, ending])
      if (lost?._tag === 'Left' && isDefect(lost.left)) run?.report(UNSEEN, lost.left)
    outcomes.clear()
    last = right(undefined)
  }

  function deliver(): void {
    for (const [place, resolve] of readers) {
      const outcome = outcomes.get(place)
      if (outcome !== undefined) resolve({ done: false, value: outcome })
      else if (ending === undefined) return
      else {
        resolve(ending._tag === 'Left' ? { done: false, value: ending } : DONE)
        if (last === ending) last = right(undefined)
        ending = right(undefined)
        dropUnread()
      }
      outcomes.delete(place)
      readers.delete(place)
      given++
    }
  }

  function end(how: Ending): void {
    ending ??= how
    deliver()
  }

  function planFor({ concurrency, key, ordered = true }: StreamOptions): Plan<I, E, A, Ending> {
    let arrivals = 0
    return {
      taskFor,
      keyOf: key,
      failures: 'passed on',
      wantsMore: (read) => read - given < concurrency,
      collect(outcome, _, index) {
        outcomes.set(ordered ? index : arrivals++, outcome)
        return void deliver()
      },
      onBrokenSource: (error) => void (last = left(error)),
      conclude: (remaining) => (remaining === 0 ? last : undefined)
    }
  }

  function begin(): void {
    const prepared = prepare(checked, items, planFor, end)
    if (prepared._tag === 'Left') return end(prepared)
    run = prepared.right
    run.begin()
  }

  return {
    [Symbol.asyncIterator]() {
      return this
    },
    next: () =>
      new Promise((resolve) => {
        readers.set(asked++, resolve)
        deliver()
        if (run === undefined && ending === undefined) enter(context, scope, begin)
        else run?.resume()
      }),
    async return() {
      dropUnread()
      ending = right(undefined)
      run?.finish(ending)
      await run?.feeder.closed
      return DONE
    }
  }
}
