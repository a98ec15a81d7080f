import * as Sorted from '../collections/sorted'
import { ROUNDING, type Correction, type History, type Meter, type Rate } from './meter'

export const noHistory: History = { uses: Sorted.empty, total: 0, corrections: Sorted.empty, corrected: 0 }

export const costOf = ({ uses, total, corrected }: History): number =>
  total - (Sorted.first(uses)?.before ?? total) + corrected

export const withUse = (history: History, cost: number, at: number): History => ({
  ...history,
  uses: Sorted.append(history.uses, { at, before: history.total }),
  total: history.total + cost
})

const earlier = (a: Correction, b: Correction): number => a.at - b.at || a.id - b.id

/** Without the uses that are `per` old. */
function slide(history: History, per: number, now: number): History {
  const isOld = ({ at }: { readonly at: number }): boolean => at + per <= now
  const uses = Sorted.dropWhile(history.uses, isOld)
  let { corrections, corrected } = history
  for (let first = Sorted.first(corrections); first && isOld(first); first = Sorted.first(corrections)) {
    corrections = Sorted.dropFirst(corrections)
    corrected = Sorted.isEmpty(corrections) ? 0 : corrected - first.change
  }
  if (uses === history.uses && corrections === history.corrections) return history
  return { uses, total: Sorted.isEmpty(uses) ? 0 : history.total, corrections, corrected }
}

const firstAt = (list: Sorted.Sorted<{ readonly at: number }>): number => Sorted.first(list)?.at ?? Infinity
const lastAt = (list: Sorted.Sorted<{ readonly at: number }>): number =>
  Sorted.isEmpty(list) ? -Infinity : Sorted.last(list).at

/** An exact sliding window. */
export class Window implements Meter {
  readonly kind = 'window'
  readonly per: number
  readonly countFrom: 'start' | 'end'

  constructor(
    readonly rate: Rate,
    private readonly past: History
  ) {
    this.per = rate.per
    this.countFrom = rate.countFrom ?? 'start'
  }

  get idleAt(): number {
    return Math.max(lastAt(this.past.uses), lastAt(this.past.corrections)) + this.per
  }

  notBefore(cost: number, open: number, now: number): number {
    const past = this.history(now)
    const slack = ROUNDING + past.total * 4 * Number.EPSILON
    if (cost === 0 || costOf(past) + open + cost <= this.rate.limit + slack) return -Infinity
    return Math.min(firstAt(past.uses), firstAt(past.corrections)) + this.per
  }

  spend(cost: number, now: number): Meter {
    return cost === 0 ? this : new Window(this.rate, withUse(this.history(now), cost, now))
  }

  /** A use keeps its time. If it has left the window, an excess is a new use, and a refund gives nothing. */
  correct(correction: Correction, now: number): Meter {
    const { at, change } = correction
    const past = this.history(now)
    if (change > 0 ? at + this.per <= now : firstAt(past.uses) > at) return this.spend(Math.max(change, 0), now)
    const corrections = Sorted.add(past.corrections, correction, earlier)
    return new Window(this.rate, { ...past, corrections, corrected: past.corrected + change })
  }

  history(now: number): History {
    return slide(this.past, this.per, now)
  }
}
