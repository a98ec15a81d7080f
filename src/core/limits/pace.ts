// Rates and spacing. The scheduler has one pace, and so has each group.
import { ascending } from '../collections/orders'
import * as Tree from '../collections/tree'
import type { Job } from '../job'
import type { Input, Reason } from '../protocol'
import { Bucket } from './bucket'
import type { Kind, Limit, Move, Next, Obstacle, Outlook } from './limit'
import type { Meter, Open, Rate } from './meter'
import { Spacing } from './spacing'
import { costOf, noHistory, Window } from './window'

interface OpenUses extends Open {
  readonly ids: Tree.Tree<number>
}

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

/** A meter for a rate. It takes over what the most alike of the old meters remembers, or else the longest. */
function meterFor(rate: Rate, old: ReadonlyArray<Meter>, now: number): Meter {
  const { burst, countFrom = 'start' } = rate
  const kind = burst === undefined ? 'window' : 'bucket'
  const likeness = (meter: Meter): number =>
    8 * Number(meter.kind === kind) +
    4 * Number(meter.countFrom === countFrom) +
    (kind === 'window'
      ? 0
      : (['limit', 'per', 'burst'] as const).filter((field) => meter.rate?.[field] === rate[field]).length)
  const donor = [...old].sort((a, b) => likeness(b) - likeness(a) || b.per - a.per).at(0)
  const past = donor?.history(now) ?? noHistory
  return burst === undefined ? new Window(rate, past) : new Bucket(rate, burst, Math.min(costOf(past), burst), now)
}

export class Pace<P> implements Limit<P> {
  constructor(
    private readonly meters: ReadonlyArray<Meter> = [],
    /** Starts whose `Called` has not come. */
    private readonly uncalled: OpenUses = noUses,
    /** Starts whose `End` a meter waits for. */
    private readonly unended: OpenUses = noUses
  ) {}

  /** The time from which it remembers nothing that counts. */
  get idleAt(): number {
    if (this.uncalled.count + this.unended.count > 0) return Infinity
    return this.meters.reduce((time, { idleAt }) => Math.max(time, idleAt), -Infinity)
  }

  /** With new rates, if they are given. */
  rated(rates: ReadonlyArray<Rate> | undefined, now: number): Pace<P> {
    if (rates === undefined) return this
    const old = this.meters.filter(({ kind }) => kind !== 'spacing')
    const spacing = this.meters.filter(({ kind }) => kind === 'spacing')
    const meters = rates.map((rate) => meterFor(rate, old, now))
    if (this.unended.count === 0 || meters.some(({ countFrom }) => countFrom === 'end'))
      return new Pace([...meters, ...spacing], this.uncalled, this.unended)
    return new Pace([...meters.map((meter) => meter.spend(this.unended.cost, now)), ...spacing], this.uncalled)
  }

  prepare(input: Input<P>, { now }: Outlook<P>): Pace<P> {
    if (input._tag !== 'Configure') return this
    const { meters, uncalled, unended } = this.rated(input.changes.rates, now)
    const old = meters.find((meter) => meter instanceof Spacing)
    const spacing = new Spacing(input.changes.spacing ?? old?.per ?? 0, old?.lastAt ?? -Infinity)
    return new Pace([...meters.filter((meter) => meter !== old), spacing], uncalled, unended)
  }

  follow(move: Move, job: Job<P>, outlook: Outlook<P>, next?: Next<P>): Pace<P> {
    next?.(move, job)
    const { meters, uncalled, unended } = this
    if (move === 'started' && meters.length > 0) {
      const open = meters.some(({ countFrom }) => countFrom === 'end') ? counted(unended, job, 1) : unended
      if (outlook.controls.confirmsCalls) return new Pace(meters, counted(uncalled, job, 1), open)
      return new Pace(this.spent('start', job, outlook), uncalled, open)
    }
    if ((move === 'called' || move === 'ended') && isAmong(job, uncalled))
      return new Pace<P>(this.spent('start', job, outlook), counted(uncalled, job, -1), unended).follow(
        move,
        job,
        outlook
      )
    if (move === 'ended' && isAmong(job, unended))
      return new Pace(this.spent('end', job, outlook), uncalled, counted(unended, job, -1))
    return this
  }

  private spent(from: Meter['countFrom'], { terms }: Job<P>, { now }: Outlook<P>): Meter[] {
    return this.meters.map((meter) => (meter.countFrom === from ? meter.spend(terms.cost, now) : meter))
  }

  obstacle({ terms }: Job<P>, { now }: Outlook<P>): Obstacle | undefined {
    let latest: Obstacle | undefined
    for (const meter of this.meters) {
      const until = meter.notBefore(terms.cost, meter.countFrom === 'end' ? this.unended : this.uncalled, now)
      if (until > (latest?.until ?? now)) latest = { by: meter.kind === 'spacing' ? 'spacing' : 'rate', until }
    }
    return latest
  }

  refusal({ terms }: Job<P>): Reason | undefined {
    for (const { most } of this.meters) if (terms.cost > most) return { _tag: 'TooCostly', limit: most }
    return undefined
  }

  paces(): boolean {
    return true
  }

  lift(): undefined {
    return undefined
  }
}

export const pace: Kind = {
  isWantedBy: (input) => input._tag === 'Configure' && (input.changes.rates ?? input.changes.spacing) !== undefined,
  make: () => new Pace()
}
