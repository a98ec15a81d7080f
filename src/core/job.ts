import type { Rate } from './limits/meter'

/** Names jobs that belong together, as a key or a group. `1` and `'1'` are different. */
export type Key = string | number

/** The limits that a group has to itself. One that is not given stays as it is. */
export interface GroupChanges {
  readonly concurrency?: number
  readonly rates?: ReadonlyArray<Rate>
  readonly capacity?: number
}

/** What a job asks of the scheduler. Times are in milliseconds. Many jobs may share one record. */
export interface Terms {
  /** Higher starts first. */
  readonly priority: number
  /** Goes ahead of its equals. */
  readonly front: boolean
  readonly key: Key | undefined
  /** The units of each rate that a start uses. */
  readonly cost: number
  /** Overrides the setting of that name. */
  readonly timeout: number | undefined
  /** Overrides the setting of that name. */
  readonly queueTimeout: number | undefined
  /** Whether `Cancel` and `SetPriority` can name the job. Others are only counted, which is cheaper. */
  readonly tracked: boolean
  readonly label: string | undefined
  readonly data: unknown
  /** The job is under the `perGroup` limits, together with the others of this group. */
  readonly group?: Key | undefined
  /** How long after its acceptance the job is first ready to start. Its `queueTimeout` counts from then. */
  readonly delay?: number | undefined
  /** On its acceptance the jobs behind its key's holder are cancelled, and so is the holder if it is tracked. */
  readonly replace?: boolean | undefined
  /** How much of the concurrency it takes, its group's too. Default: 1. */
  readonly slots?: number | undefined
  /** Cuts its `delay` short, to end this long after the first of the waiting jobs that replaced each other. Once it runs for that reason, no job with `maxDelay` replaces it. */
  readonly maxDelay?: number | undefined
  /** The limits of its group from its arrival on, over `perGroup`. */
  readonly groupLimits?: GroupChanges | undefined
  /** @internal For a job with `maxDelay`: when the first job of its series was accepted. */
  readonly seriesStart?: number
  /** @internal Whether it is `maxDelay` that ends its wait. */
  readonly isOverdue?: boolean
  /** @internal The core only carries it. */
  readonly finalCost?: ((outcome: never) => number) | undefined
  /** @internal For an offer that was accepted after later jobs with its key: its place behind them. */
  readonly turn?: number
}

/** The terms of a job that asks for nothing. */
export const defaultTerms: Terms = {
  priority: 0,
  front: false,
  key: undefined,
  cost: 1,
  timeout: undefined,
  queueTimeout: undefined,
  tracked: false,
  label: undefined,
  data: undefined,
  group: undefined,
  delay: undefined,
  replace: undefined
}

/** What a job started by hand may ignore: nothing, a pause, or every limit but its key. */
export type Pass = 'none' | 'pause' | 'limits'

/** A job as the scheduler holds it. The payload is never looked into. */
export interface Job<P> {
  /** Rises with arrival. */
  readonly id: number
  /** Breaks ties, lowest first. Its magnitude grows with recency, and it is negative for a job put at the front. */
  readonly order: number
  readonly pass: Pass
  /** As submitted, but for a later `SetPriority`. */
  readonly terms: Terms
  readonly payload: P
  /** @internal The `cost` of its `End`, for the limits. */
  readonly finalCost?: number
}

export const newJob = <P>(id: number, terms: Terms, payload: P): Job<P> => ({
  id,
  order: terms.front ? -id : id,
  pass: 'none',
  terms,
  payload
})

export const delayOf = ({ terms }: { readonly terms: Terms }): number => terms.delay ?? 0

export const slotsOf = ({ terms }: { readonly terms: Terms }): number => terms.slots ?? 1

export const byId = (a: { readonly id: number }, b: { readonly id: number }): number => a.id - b.id

export const byOrder = (a: Job<unknown>, b: Job<unknown>): number => a.order - b.order

export function compareKeys(a: Key, b: Key): number {
  if (a === b) return 0
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1
  return a < b ? -1 : 1
}

/** No key comes first. */
export const compareOptionalKeys = (a: Key | undefined, b: Key | undefined): number =>
  a !== undefined && b !== undefined ? compareKeys(a, b) : Number(a !== undefined) - Number(b !== undefined)
