import type * as Sorted from '../collections/sorted'

/** At most `limit` units of cost may start within any `per` milliseconds. */
export interface Rate {
  readonly limit: number
  readonly per: number
  /** With `'end'`, a use counts from its start until `per` after its `End`. Default: `'start'`. */
  readonly countFrom?: 'start' | 'end' | undefined
  /** In place of the window, a token bucket of this size: full at first, and refilled evenly at `limit / per`. */
  readonly burst?: number | undefined
  /** With `'jobs'`, each job uses one unit, whatever its cost. Default: `'cost'`. */
  readonly counts?: 'cost' | 'jobs' | undefined
}

/** `before` is the cost of all earlier uses, so that any stretch is summed by one subtraction. */
export interface Use {
  readonly at: number
  readonly before: number
}

/** The job `id` cost `change` more, or less, than it spent at the time `at`. */
export interface Correction {
  readonly id: number
  readonly at: number
  readonly change: number
}

/** What a meter hands on to the one that replaces it. */
export interface History {
  readonly uses: Sorted.Sorted<Use>
  readonly total: number
  /** These come out of order, so they are kept apart, with their sum. */
  readonly corrections: Sorted.Sorted<Correction>
  readonly corrected: number
}

/** One limit on starts over time, with what it remembers of them. Immutable. */
export interface Meter {
  readonly kind: 'window' | 'bucket' | 'spacing'
  readonly rate?: Rate
  readonly per: number
  readonly countFrom: 'start' | 'end'
  /** The time from which it is as good as new. */
  readonly idleAt: number
  /**
   * No start of this cost is allowed before the time returned. If that is in the future, ask again then. `open` is the
   * cost of the uses that count already, and do not yet age.
   */
  notBefore(cost: number, open: number, now: number): number
  spend(cost: number, now: number): Meter
  correct?(correction: Correction, now: number): Meter
  history(now: number): History
}

// Ten costs of 0.1 must fit a limit of 1, though their sum in floating point may not.
export const ROUNDING = 1e-9
