import type { History, Meter } from './meter'
import { noHistory } from './window'

/** The least time, `per`, between two starts of any cost. */
export class Spacing implements Meter {
  readonly kind = 'spacing'
  readonly countFrom = 'start'

  constructor(
    readonly per: number,
    readonly lastAt: number
  ) {}

  get idleAt(): number {
    return this.lastAt + this.per
  }

  notBefore(_cost: number, open: number): number {
    return open > 0 && this.per > 0 ? Infinity : this.idleAt
  }

  spend(_cost: number, now: number): Meter {
    return new Spacing(this.per, now)
  }

  history(): History {
    return noHistory
  }
}
