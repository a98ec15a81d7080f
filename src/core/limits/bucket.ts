import { ROUNDING, type Correction, type History, type Meter, type Rate } from './meter'
import { costOf, noHistory, withUse } from './window'

/** How a bucket stood at the time `at`. */
interface Level {
  readonly at: number
  /** The tokens that it lacks. More than its size is a debt. */
  readonly missing: number
  /** The tokens that were spent and not refilled. That is more than `missing` if the bucket has been made smaller. */
  readonly spent: number
  /** The last time that it was seen to be full. */
  readonly fullAt: number
}

/** A token bucket. */
export class Bucket implements Meter {
  readonly kind = 'bucket'
  readonly per: number
  readonly countFrom: 'start' | 'end'

  constructor(
    readonly rate: Rate,
    readonly most: number,
    private readonly level: Level
  ) {
    this.per = rate.per
    this.countFrom = rate.countFrom ?? 'start'
  }

  /** One that takes over from `old`. It keeps any debt, and a larger size gives back no tokens that were spent. */
  static after(old: Meter | undefined, rate: Rate, size: number, now: number): Bucket {
    const spent = costOf(old?.history(now) ?? noHistory)
    if (!(old instanceof Bucket))
      return new Bucket(rate, size, { at: now, missing: Math.min(spent, size), spent, fullAt: now })
    const { missing, fullAt } = old.levelAt(now)
    const most =
      size >= old.most ? missing + size - old.most : Math.min(missing, size + Math.max(0, missing - old.most))
    return new Bucket(rate, size, { at: now, missing: Math.min(spent, most), spent, fullAt })
  }

  get idleAt(): number {
    return this.refilledAt(this.level.spent)
  }

  notBefore(cost: number, open: number): number {
    if (cost === 0) return -Infinity
    const spare = this.most - open - cost
    return spare < -ROUNDING ? Infinity : this.refilledAt(this.level.missing - spare)
  }

  spend(cost: number, now: number): Meter {
    return new Bucket(this.rate, this.most, this.levelAt(now, cost))
  }

  /** If the bucket has been full since the use, it has made up for it already, and a refund gives nothing. */
  correct({ at, change }: Correction, now: number): Meter {
    return change < 0 && this.level.fullAt > at ? this : this.spend(change, now)
  }

  history(now: number): History {
    const { spent } = this.levelAt(now)
    return spent === 0 ? noHistory : withUse(noHistory, spent, now)
  }

  private levelAt(now: number, cost: number = 0): Level {
    const { at, missing, spent, fullAt } = this.level
    const refill = ((now - at) * this.rate.limit) / this.per
    const after = (tokens: number): number => Math.max(0, Math.max(0, tokens - refill) + cost)
    return {
      at: now,
      missing: after(missing),
      spent: after(spent),
      fullAt: missing - refill <= ROUNDING ? now : fullAt
    }
  }

  private refilledAt(tokens: number): number {
    // To the nanosecond, or three thirds of a second would end a little after it.
    if (tokens <= ROUNDING) return -Infinity
    return this.level.at + Math.round((tokens * this.per * 1e6) / this.rate.limit) / 1e6
  }
}
