import type { Key } from '../index'
import { END_COST, END_JOBS, nothing, SLOTS, START_COST, START_JOBS, type Amounts, type Update } from './protocol'

interface Size {
  readonly slots: number
  readonly cost: number
}

/** What one update tells Redis once only. */
export class Changes {
  readonly spent = nothing()
  readonly corrections: Array<readonly [calledIn: Changes, difference: number]> = []
  /** When Redis stored them, by its own clock. */
  at = 0
}

/** This process's part in one scope: the whole limiter, or one group. */
export class Account {
  private readonly held = nothing()
  private changes = new Changes()

  constructor(
    readonly group: Key | undefined,
    readonly key: string
  ) {}

  get hasPermits(): boolean {
    return this.held[END_JOBS] > 0
  }

  granted({ slots, cost }: Size): void {
    this.held[SLOTS] += slots
    this.hold(START_COST, START_JOBS, cost, 1)
    this.hold(END_COST, END_JOBS, cost, 1)
  }

  /** For a permit whose task will not be called. Nothing is spent. */
  returned({ slots, cost }: Size): void {
    this.held[SLOTS] -= slots
    this.hold(START_COST, START_JOBS, cost, -1)
    this.hold(END_COST, END_JOBS, cost, -1)
  }

  /** A start ages from when Redis hears of the call, which is after it. So a rate holds as the tasks see it. */
  called({ cost }: Size): Changes {
    this.hold(START_COST, START_JOBS, cost, -1)
    this.changes.spent[START_COST] += cost
    this.changes.spent[START_JOBS]++
    return this.changes
  }

  ended({ slots, cost }: Size, finalCost: number, calledIn: Changes): void {
    const { spent, corrections } = this.changes
    this.held[SLOTS] -= slots
    this.hold(END_COST, END_JOBS, cost, -1)
    spent[END_COST] += finalCost
    spent[END_JOBS]++
    if (calledIn === this.changes) spent[START_COST] += finalCost - cost
    else if (finalCost !== cost) corrections.push([calledIn, finalCost - cost])
  }

  /** The update to send, and its changes. The one before must have had its reply. */
  takeUpdate(rest: Pick<Update, 'hold' | 'waiting' | 'hasMore'>): readonly [Update, Changes] {
    const { changes } = this
    this.changes = new Changes()
    const corrections = changes.corrections.splice(0).map(([{ at }, difference]) => [at, finite(difference)] as const)
    const [held, spent] = [this.held, changes.spent].map((amounts) => amounts.map(finite) as Amounts)
    return [{ held, spent, corrections, ...rest }, changes]
  }

  private hold(costs: number, jobs: number, cost: number, sign: 1 | -1): void {
    this.held[jobs] += sign
    // Rounding must leave nothing behind.
    this.held[costs] = this.held[jobs] === 0 ? 0 : this.held[costs] + sign * cost
  }
}

// A sum of finite costs can overflow, and JSON has no infinity.
const finite = (n: number): number => Math.min(n, Number.MAX_SAFE_INTEGER)
