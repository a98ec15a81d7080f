// Whether a cost fits a rate, worked out each time from all that has ever been spent.
import type { Key } from 'fp-ts-scheduler'
import type { ModelJob, Owner, Rate } from './job'

interface Use {
  readonly name: number
  readonly group: Key | undefined
  readonly from: 'start' | 'end'
  readonly cost: number
}

/** How much more a job cost than it spent at its start. */
interface Correction {
  readonly name: number
  readonly group: Key | undefined
  readonly change: number
}

/** A use that has begun to age, for the rates that count `from` there; a correction; or the setting of a bucket. */
export type Entry = { readonly owner: Owner; readonly at: number } & (Use | Correction | { readonly bucket: Rate })

export const costOf = ({ request }: Pick<ModelJob, 'request'>): number => request.cost ?? 1

export const slotsOf = ({ request }: Pick<ModelJob, 'request'>): number => request.slots ?? 1

export const unitsOf = (cost: number, { counts }: Rate): number => (counts === 'jobs' ? 1 : cost)

export const fromOf = ({ countFrom = 'start' }: Rate) => countFrom

export const sizeOf = ({ limit, burst = limit }: Rate): number => burst

const costIn = (entry: Entry, rate: Rate): number =>
  'cost' in entry && entry.from === fromOf(rate) ? unitsOf(entry.cost, rate) : 0

const changeIn = (entry: Entry, rate: Rate): number =>
  'change' in entry && fromOf(rate) === 'start' && rate.counts !== 'jobs' ? entry.change : 0

const startOf = (correction: Entry, entries: Entry[]): number =>
  entries.find((entry) => 'cost' in entry && 'name' in correction && entry.name === correction.name)?.at ?? NaN

/**
 * The tokens that a bucket has, and those that it has given out and not got back. One that is made smaller has no fewer
 * than none, unless it was in debt. One that is made larger gains only what it has not given out.
 */
function bucketAt(rate: Rate, entries: Entry[], now: number): { tokens: number; out: number } {
  let [size, tokens, out, time, refill, fullAt] = [0, 0, 0, 0, 0, 0]
  function add(amount: number): void {
    tokens = Math.min(size, tokens + amount)
    out = Math.max(0, out - amount)
  }
  for (const entry of entries) {
    add((entry.at - time) * refill)
    time = entry.at
    if (tokens >= size - 1e-9) fullAt = time
    const change = changeIn(entry, rate)
    add(-costIn(entry, rate) - (change < 0 && fullAt > startOf(entry, entries) ? 0 : change))
    if (!('bucket' in entry)) continue
    const larger = sizeOf(entry.bucket) - size
    size = sizeOf(entry.bucket)
    tokens = Math.max(size - out, larger >= 0 ? tokens : Math.max(tokens + larger, Math.min(tokens, 0)))
    refill = entry.bucket.limit / entry.bucket.per
  }
  add((now - time) * refill)
  return { tokens, out }
}

function inWindow(entry: Entry, rate: Rate, entries: Entry[], now: number): number {
  const counts = (at: number, then = now) => then - at < rate.per
  const change = changeIn(entry, rate)
  if (change === 0) return counts(entry.at) ? costIn(entry, rate) : 0
  const start = startOf(entry, entries)
  if (counts(start, entry.at)) return counts(start) ? change : 0
  return counts(entry.at) ? Math.max(change, 0) : 0
}

const rounded = (amount: number): number => Math.round(amount * 1e6) / 1e6

/** How much of a rate these entries take up. */
export function spent(rate: Rate, entries: Entry[], now: number): number {
  if (rate.burst !== undefined) return rounded(rate.burst - bucketAt(rate, entries, now).tokens)
  return entries.reduce((sum, entry) => sum + inWindow(entry, rate, entries, now), 0)
}

/** Whether any of these entries could still matter to the rate. */
export function remembers(rate: Rate, entries: Entry[], now: number): boolean {
  if (rate.burst !== undefined) return rounded(bucketAt(rate, entries, now).out) > 0
  return entries.some((entry) => inWindow(entry, rate, entries, now) !== 0)
}
