// Rates and spacing. The scheduler has one pace, and so has each group.
import { ascending, hasId } from '../collections/orders'
import * as Tree from '../collections/tree'
import type { Job } from '../job'
import type { Input, Reason } from '../protocol'
import { Bucket } from './bucket'
import type { Kind, Limit, Move, Next, Obstacle, Outlook } from './limit'
import type { Meter, Rate } from './meter'
import { Spacing } from './spacing'
import { noHistory, Window } from './window'

/** Uses that count already, and do not yet age. */
interface OpenUses {
  readonly ids: Tree.Tree<number>
  readonly count: number
  readonly cost: number
}

/** When each running job's cost was spent, for a correction at its end. */
type Spends = Tree.Tree<{ readonly id: number; readonly at: number }>

const noUses: OpenUses = { ids: Tree.empty, count: 0, cost: 0 }

const isAmong = ({ id }: Job<unknown>, { ids }: OpenUses): boolean => Tree.find(ids, id, ascending) !== undefined

const counted = ({ ids, count, cost }: OpenUses, { id, terms }: Job<unknown>, sign: 1 | -1): OpenUses =>
  count + sign === 0
    ? noUses
    : {
        ids: Tree.set(ids, id, sign > 0 ? id : undefined, ascending),
        count: count + sign,
        cost: cost + sign * terms.cost
      }

/** Spacing, which has no rate, counts jobs too. */
const countsCost = (rate: Rate | undefined): rate is Rate => rate !== undefined && rate.counts !== 'jobs'

export function tooCostly({ terms }: Job<unknown>, rates: ReadonlyArray<Rate | undefined>): Reason | undefined {
  for (const rate of rates) {
    if (!countsCost(rate)) continue
    const limit = rate.burst ?? rate.limit
    if (terms.cost > limit) return { _tag: 'TooCostly', limit }
  }
  return undefined
}

/** How much of a meter `count` jobs use, which have this cost in all. */
const amount = ({ rate }: Meter, cost: number, count: number = 1): number => (countsCost(rate) ? cost : count)

const isCorrected = ({ rate, countFrom }: Meter): boolean => countsCost(rate) && countFrom === 'start'

/** A meter for a rate. Of the old meters with its unit, it takes over from the most alike, or else the longest. */
function meterFor(rate: Rate, old: ReadonlyArray<Meter>, now: number): Meter {
  const { burst, countFrom = 'start' } = rate
  const kind = burst === undefined ? 'window' : 'bucket'
  const likeness = (meter: Meter): number =>
    8 * Number(meter.kind === kind) +
    4 * Number(meter.countFrom === countFrom) +
    (kind === 'window'
      ? 0
      : (['limit', 'per', 'burst'] as const).filter((field) => meter.rate?.[field] === rate[field]).length)
  const donor = old
    .filter((meter) => countsCost(meter.rate) === countsCost(rate))
    .sort((a, b) => likeness(b) - likeness(a) || b.per - a.per)
    .at(0)
  return burst === undefined
    ? new Window(rate, donor?.history(now) ?? noHistory)
    : Bucket.after(donor, rate, burst, now)
}

export class Pace<P> implements Limit<P> {
  constructor(
    private readonly meters: ReadonlyArray<Meter> = [],
    /** Starts whose `Called` has not come. */
    private readonly uncalled: OpenUses = noUses,
    /** Starts whose `End` a meter waits for. */
    private readonly unended: OpenUses = noUses,
    private readonly spends: Spends = Tree.empty
  ) {}

  /** The time from which it remembers nothing that counts. */
  get idleAt(): number {
    if (this.uncalled.count + this.unended.count > 0 || !Tree.isEmpty(this.spends)) return Infinity
    return this.meters.reduce((time, { idleAt }) => Math.max(time, idleAt), -Infinity)
  }

  /** With new rates, if they are given. */
  rated(rates: ReadonlyArray<Rate> | undefined, now: number): Pace<P> {
    if (rates === undefined) return this
    const { uncalled, unended } = this
    const old = this.meters.filter(({ kind }) => kind !== 'spacing')
    const spacing = this.meters.filter(({ kind }) => kind === 'spacing')
    const meters = rates.map((rate) => meterFor(rate, old, now))
    const spends = meters.some(isCorrected) ? this.spends : Tree.empty
    if (unended.count === 0 || meters.some(({ countFrom }) => countFrom === 'end'))
      return new Pace([...meters, ...spacing], uncalled, unended, spends)
    const charged = meters.map((meter) => meter.spend(amount(meter, unended.cost, unended.count), now))
    return new Pace([...charged, ...spacing], uncalled, noUses, spends)
  }

  prepare(input: Input<P>, { now }: Outlook<P>): Pace<P> {
    if (input._tag !== 'Configure') return this
    const { meters, uncalled, unended, spends } = this.rated(input.changes.rates, now)
    const old = meters.find((meter) => meter instanceof Spacing)
    const spacing = new Spacing(input.changes.spacing ?? old?.per ?? 0, old?.lastAt ?? -Infinity)
    return new Pace([...meters.filter((meter) => meter !== old), spacing], uncalled, unended, spends)
  }

  follow(move: Move, job: Job<P>, { now, controls }: Outlook<P>, next?: Next<P>): Pace<P> {
    next?.(move, job)
    const { meters, uncalled, unended, spends } = this
    if (move === 'called') return this.called(job, now)
    if (move === 'ended') return this.called(job, now).ended(job, now)
    if (move !== 'started' || meters.length === 0) return this
    const open = meters.some(({ countFrom }) => countFrom === 'end') ? counted(unended, job, 1) : unended
    const started = new Pace<P>(meters, counted(uncalled, job, 1), open, spends)
    return controls.confirmsCalls ? started : started.called(job, now)
  }

  private called(job: Job<P>, now: number): Pace<P> {
    if (!isAmong(job, this.uncalled)) return this
    const { id, terms } = job
    const meters = this.meters.map((meter) =>
      meter.countFrom === 'start' ? meter.spend(amount(meter, terms.cost), now) : meter
    )
    const spends = meters.some(isCorrected) ? Tree.set(this.spends, id, { id, at: now }, hasId) : this.spends
    return new Pace(meters, counted(this.uncalled, job, -1), this.unended, spends)
  }

  private ended(job: Job<P>, now: number): Pace<P> {
    const { id, terms, finalCost = terms.cost } = job
    const at = Tree.find(this.spends, id, hasId)?.at
    const wasOpen = isAmong(job, this.unended)
    if (at === undefined && !wasOpen) return this
    const change = finalCost - terms.cost
    const meters = this.meters.map((meter) => {
      if (meter.countFrom === 'end') return wasOpen ? meter.spend(amount(meter, finalCost), now) : meter
      return at !== undefined && change !== 0 && isCorrected(meter)
        ? (meter.correct?.({ id, at, change }, now) ?? meter)
        : meter
    })
    const unended = wasOpen ? counted(this.unended, job, -1) : this.unended
    return new Pace(meters, this.uncalled, unended, Tree.set(this.spends, id, undefined, hasId))
  }

  obstacle({ terms }: Job<P>, { now }: Outlook<P>): Obstacle | undefined {
    let latest: Obstacle | undefined
    for (const meter of this.meters) {
      const open = meter.countFrom === 'end' ? this.unended : this.uncalled
      const until = meter.notBefore(amount(meter, terms.cost), amount(meter, open.cost, open.count), now)
      if (until > (latest?.until ?? now)) latest = { by: meter.kind === 'spacing' ? 'spacing' : 'rate', until }
    }
    return latest
  }

  refusal(job: Job<P>): Reason | undefined {
    return tooCostly(
      job,
      this.meters.map(({ rate }) => rate)
    )
  }

  paces(): boolean {
    return true
  }
}

export const pace: Kind = {
  isWantedBy: (input) => input._tag === 'Configure' && (input.changes.rates ?? input.changes.spacing) !== undefined,
  make: () => new Pace()
}
