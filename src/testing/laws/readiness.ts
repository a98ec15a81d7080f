// When a waiting job is sure to be free to start. Where events cannot tell, the answer errs on the late side.
import type { JobEvent, Key } from '../../index'
import type { Recording } from '../recording'
import { hasSlotsFor, inGroup, slotsOf, type Limits, type Moment } from './replay'
import type { Gauge } from './usage'

/** The waiting jobs that no key can be holding back. */
export function withKeyFree({ waiting, running, lingering }: Moment): JobEvent[] {
  const taken = new Set([...running.values(), ...lingering.values()].map(({ key }) => key))
  return [...waiting.values()].filter(({ key }) => key === undefined || (!taken.has(key) && taken.add(key)))
}

export const endOfDelay = (enqueued: JobEvent): number => enqueued.at + (enqueued.delay ?? 0)

/** The discipline may have put any of these jobs first, and a costly one holds up those behind it. */
export function fitsAllAt(gauges: ReadonlyArray<Gauge>, jobs: Iterable<JobEvent>): number {
  const all = Array.from(jobs)
  const mostUnits = (gauge: Gauge): number => all.reduce((most, job) => Math.max(most, gauge.unitsOf(job)), 0)
  return Math.max(-Infinity, ...gauges.map((gauge) => gauge.opensAt(mostUnits(gauge))))
}

/** Gives a function for the first time, from `from` on, at which a group lets a job start. */
export function groupsOpenAt(
  { waiting, running, lingering, usage }: Moment,
  limits: Limits,
  { virtual, holds = [] }: Recording
): (group: Key | undefined, from: number) => number {
  const known = new Map<Key, number>()

  function limitsAllowAt(group: Key): number {
    const gauges = usage.ofGroup(group)
    const taken = slotsOf([...inGroup(group, running), ...inGroup(group, lingering)])
    if (!hasSlotsFor(inGroup(group, waiting), taken, limits.ofGroup(group).concurrency)) return Infinity
    // On a real clock, a use ages from the call of its task, which comes a little after the event.
    return gauges.length === 0 ? -Infinity : virtual ? fitsAllAt(gauges, inGroup(group, waiting)) : Infinity
  }

  return function opensAt(group, from): number {
    if (group === undefined) return from
    const allowedAt = known.get(group) ?? limitsAllowAt(group)
    known.set(group, allowedAt)
    const time = Math.max(from, allowedAt)
    const hold = holds.find((each) => each.group === group && each.at <= time && time < each.at + each.lasts)
    return hold === undefined ? time : opensAt(group, hold.at + hold.lasts)
  }
}
