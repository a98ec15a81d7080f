// What a process and the script say to each other, and the names of the keys. Times are whole microseconds.
import type { Key } from '../index'
import { millis } from '../options/duration'
import type { SharedLimits } from './options'

/** All that a limit can measure. A task has each from its permit until its call (`start`) or its end. */
export type Amounts = [slots: number, startCost: number, startJobs: number, endCost: number, endJobs: number]

export const [SLOTS, START_COST, START_JOBS, END_COST, END_JOBS] = [0, 1, 2, 3, 4] as const

export const nothing = (): Amounts => [0, 0, 0, 0, 0]

export interface Limit {
  readonly kind: 'slots' | 'window' | 'bucket'
  /** Which of the amounts it measures, counted from 1 as in Lua. */
  readonly measure: number
  /** The concurrency, the window's limit or the bucket's size. */
  readonly most: number
  /** A rate allows `limit` in each `per`. For slots, `per` is 0. */
  readonly limit: number
  readonly per: number
}

/** A process's news for one scope: the whole limiter, or one group. */
export interface Update {
  /** What its permits have now. This replaces what Redis had, so a renewal also restores what Redis has lost. */
  readonly held: Amounts
  /** What its permits have given up since the last update, and now counts as used. */
  readonly spent: Amounts
  /** Final costs of tasks whose start was in an earlier update, stored at `at`. */
  readonly corrections: ReadonlyArray<readonly [at: number, difference: number]>
  readonly hold: number
  readonly waiting: number
  /** Whether it has waiting tasks that may not be among the asks, for which it keeps its place in line. */
  readonly hasMore: boolean
}

/** Permits for `count` tasks that are alike. `scope` counts from 1, which is no group. */
export interface Ask {
  readonly scope: number
  readonly slots: number
  readonly cost: number
  count: number
}

export interface Request {
  /** Rises with each request of the process. */
  readonly serial: number
  readonly lease: number
  /** How long Redis must know this request again. */
  readonly remember: number
  readonly limits: Readonly<Record<string, Limit>>
  readonly groupLimits: Readonly<Record<string, Limit>>
  /** The first is for the whole limiter. */
  readonly updates: ReadonlyArray<Update>
  readonly asks: ReadonlyArray<Ask>
}

/** In place of a delay, for a scope that refused nothing. */
export const NOT_REFUSED = -1

export type Reply = readonly [
  now: number,
  /** For each ask. */
  granted: ReadonlyArray<number>,
  /** For each update: when to ask again, unless woken first. */
  delays: ReadonlyArray<number>,
  /** For each update: what is left of its scope's hold. */
  holds: ReadonlyArray<number>,
  stats: readonly [running: number, waiting: number]
]

// Times must stay below 2^53 to be exact.
const CENTURY_MS = 100 * 365 * 86_400_000

export const micros = (ms: number): number => Math.ceil(Math.min(ms, CENTURY_MS) * 1000)

/** By an id that is the same in every process that has the same limit. */
export function limitsOf({ concurrency = Infinity, rate = [] }: SharedLimits = {}): Record<string, Limit> {
  const limits = [rate].flat().map(({ limit, per, burst, countFrom, counts }): Limit => {
    const [cost, jobs] = countFrom === 'end' ? [END_COST, END_JOBS] : [START_COST, START_JOBS]
    const measure = (counts === 'jobs' ? jobs : cost) + 1
    return {
      kind: burst === undefined ? 'window' : 'bucket',
      measure,
      most: burst ?? limit,
      limit,
      per: micros(millis(per))
    }
  })
  if (concurrency < Infinity)
    limits.push({ kind: 'slots', measure: SLOTS + 1, most: concurrency, limit: concurrency, per: 0 })
  return Object.fromEntries(limits.map((limit) => [Object.values(limit).join(' '), limit]))
}

// By UTF-16 unit, since UTF-8 would make all lone surrogates alike.
const escape = (text: string): string =>
  text.replace(/[^\w.-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)

/** What all of a limiter's keys start with. A cluster keeps them on one node, by what is in the braces. */
export const stemOf = (prefix: string, name: string): string => `${prefix}:{${escape(name)}}`

/** The key of a scope's state, which is also the message that wakes a process for it. */
export function scopeKey(stem: string, group: Key | undefined): string {
  if (group === undefined) return `${stem}:all`
  return typeof group === 'string' ? `${stem}:group:${escape(group)}` : `${stem}:group#${group}`
}

/** The key of a process's last reply, which is also the channel that wakes it. */
export const processKey = (stem: string, process: string): string => `${stem}:process:${process}`
