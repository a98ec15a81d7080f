import type { Span } from './history'

/** Spans that never overlap within a lane. */
export type Lanes<S> = ReadonlyArray<ReadonlyArray<S>>

// Times that were worked out by subtraction may be off in their last digits.
const ROUNDING = 1e-6

/** Puts each span in the first lane that is free at its start, which takes as few lanes as can be. */
export function pack<S extends Span>(spans: ReadonlyArray<S>): Lanes<S> {
  // A tree over the lanes, each node with the earliest time at which a lane below it is free: a backlog of 10,000
  // jobs has as many lanes, too many to scan for each.
  const leaves = 2 ** Math.ceil(Math.log2(spans.length + 1))
  const freeAt = new Float64Array(2 * leaves).fill(-Infinity)
  const lanes: S[][] = []
  for (const span of [...spans].sort((a, b) => a.from - b.from || a.to - b.to)) {
    let node = 1
    while (node < leaves) node = 2 * node + Number(freeAt[2 * node] > span.from + ROUNDING)
    if (node - leaves === lanes.length) lanes.push([])
    lanes[node - leaves].push(span)
    freeAt[node] = span.to
    for (node >>= 1; node > 0; node >>= 1) freeAt[node] = Math.min(freeAt[2 * node], freeAt[2 * node + 1])
  }
  return lanes
}
