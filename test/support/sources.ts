import type * as S from 'fp-ts-scheduler'

/** A lazy source that tells how it has been used. */
export interface Probe<I> {
  source: S.Source<I>
  pulled: number
  closed: boolean
}

export function generator<I>(items: Iterable<I>): Probe<I> {
  function* generate(): Generator<I> {
    try {
      for (const item of items) {
        probe.pulled++
        yield item
      }
    } finally {
      probe.closed = true
    }
  }
  const probe: Probe<I> = { source: generate(), pulled: 0, closed: false }
  return probe
}

export function asyncGenerator<I>(items: Iterable<I>): Probe<I> {
  const probe = generator(items)
  const { source } = probe
  probe.source = (async function* () {
    yield* source
  })()
  return probe
}

export const lazySources = [
  ['a generator', generator],
  ['an async generator', asyncGenerator]
] as const

type From = <I>(items: ReadonlyArray<I>) => S.Source<I>

export const sources: ReadonlyArray<readonly [string, From]> = [
  ['an array', (items) => items],
  ['a generator', (items) => generator(items).source],
  ['an async generator', (items) => asyncGenerator(items).source]
]

export function* naturals(): Generator<number> {
  for (let n = 0; ; n++) yield n
}

export async function toArray<A>(items: AsyncIterable<A>): Promise<A[]> {
  const all: A[] = []
  for await (const item of items) all.push(item)
  return all
}
