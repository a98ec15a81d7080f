// One group: a scheduler in small. It has a line of its own under the same discipline, and shows the main line only
// its first job, and only while its limits would let that start. So a blocked group costs the others nothing.
import * as Sorted from '../collections/sorted'
import { byId, byOrder, slotsOf, type GroupChanges, type Job, type Key } from '../job'
import type { Reason } from '../protocol'
import type { Move, Next, Outlook } from './limit'
import { Pace, tooCostly } from './pace'
import { tooManySlots } from './slots'

export interface Group<P> {
  readonly name: Key
  /** Its limits over `perGroup`, as its latest job gave them. */
  readonly own: GroupChanges | undefined
  readonly waiting: number
  /** The slots that its jobs hold. */
  readonly running: number
  readonly heldUntil: number
  readonly pace: Pace<P>
  readonly line: unknown
  /** Jobs that were let past a pause. */
  readonly express: Sorted.Sorted<Job<P>>
  readonly offers: Sorted.Sorted<Job<P>>
  readonly shownJob: Job<P> | undefined
  readonly shownOffer: Job<P> | undefined
  /** If it keeps a job or an offer back: when to look again, which may be `Infinity`. */
  readonly blockedUntil: number | undefined
}

export const limitOf = <Name extends keyof GroupChanges>(
  { own }: Pick<Group<unknown>, 'own'>,
  name: Name,
  { controls }: { readonly controls: { readonly perGroup: Required<GroupChanges> } }
): Required<GroupChanges>[Name] => (own?.[name] ?? controls.perGroup[name]) as Required<GroupChanges>[Name]

export const newGroup = <P>(name: Key, own: GroupChanges | undefined, { now, controls }: Outlook<P>): Group<P> => ({
  name,
  own,
  waiting: 0,
  running: 0,
  heldUntil: -Infinity,
  pace: new Pace<P>().rated(own?.rates ?? controls.perGroup.rates, now),
  line: controls.discipline.empty,
  express: Sorted.empty,
  offers: Sorted.empty,
  shownJob: undefined,
  shownOffer: undefined,
  blockedUntil: undefined
})

export const firstOf = <P>({ express, line }: Group<P>, { controls }: Outlook<P>): Job<P> | undefined =>
  Sorted.first(express) ?? controls.discipline.first(line)

/** The time from which the group lets a job start. */
export function opensAt<P>(group: Group<P>, job: Job<P>, outlook: Outlook<P>): number {
  const first = firstOf(group, outlook) ?? job
  if (first.id !== job.id || group.running + slotsOf(job) > limitOf(group, 'concurrency', outlook)) return Infinity
  return Math.max(group.heldUntil, group.pace.obstacle(job, outlook)?.until ?? -Infinity)
}

/** The time from which the group need not be remembered. */
export const expiresAt = ({ waiting, running, offers, heldUntil, pace }: Group<unknown>): number =>
  waiting + running > 0 || !Sorted.isEmpty(offers) ? Infinity : Math.max(heldUntil, pace.idleAt)

export type Draft<P> = { -readonly [Field in keyof Group<P>]: Group<P>[Field] }

/** A copy to assign to. Written out, as the scheduler's is, since a spread is several times slower. */
export const draftOf = <P>(group: Group<P>): Draft<P> => ({
  name: group.name,
  own: group.own,
  waiting: group.waiting,
  running: group.running,
  heldUntil: group.heldUntil,
  pace: group.pace,
  line: group.line,
  express: group.express,
  offers: group.offers,
  shownJob: group.shownJob,
  shownOffer: group.shownOffer,
  blockedUntil: group.blockedUntil
})

/** Follows a move of one of the group's jobs. A flushed job goes straight to the main line. */
export function follow<P>(group: Draft<P>, move: Move, job: Job<P>, outlook: Outlook<P>, next: Next<P>): void {
  const { discipline } = outlook.controls
  if (move === 'offered') group.offers = Sorted.append(group.offers, job)
  else if (move === 'unoffered') group.offers = Sorted.remove<Job<P>>(group.offers, job, byId)
  else if (move === 'ready' && job.pass === 'none') group.line = discipline.add(group.line, job)
  else if (move === 'ready' && job.pass === 'pause') group.express = Sorted.add<Job<P>>(group.express, job, byOrder)
  else if ((move === 'unready' || move === 'chosen') && job.pass !== 'limits') {
    if (job.pass === 'pause') group.express = Sorted.remove<Job<P>>(group.express, job, byOrder)
    else group.line = discipline.remove(group.line, job, move === 'chosen')
    if (move === 'unready') return
    group.shownJob = undefined
    next(move, job)
  } else {
    group.waiting += Number(move === 'accepted') - Number(move === 'dropped' || move === 'started')
    group.running += (Number(move === 'started') - Number(move === 'freed')) * slotsOf(job)
    group.pace = group.pace.follow(move, job, outlook, next)
  }
}

function swap<P>(old: Job<P> | undefined, shown: Job<P> | undefined, show: Move, hide: Move, next: Next<P>): void {
  if (shown === old) return
  // The new one first, so that a discipline in which groups take turns does not forget this one's.
  if (shown !== undefined) next(show, shown)
  if (old !== undefined) next(hide, old)
}

export function refusalOf<P>(group: Pick<Group<P>, 'own'>, job: Job<P>, outlook: Outlook<P>): Reason | undefined {
  return tooCostly(job, limitOf(group, 'rates', outlook)) ?? tooManySlots(job, limitOf(group, 'concurrency', outlook))
}

// One that is too costly is shown too, to be refused.
const showsAt = <P>(group: Group<P>, job: Job<P>, outlook: Outlook<P>): number =>
  refusalOf(group, job, outlook) === undefined ? opensAt(group, job, outlook) : outlook.now

/** Shows the scheduler the job and the offer that it may take now, and no others. */
export function review<P>(group: Draft<P>, outlook: Outlook<P>, next: Next<P>): void {
  const { now } = outlook
  const job = firstOf(group, outlook)
  const offer = Sorted.first(group.offers)
  const jobAt = job && showsAt(group, job, outlook)
  const capacity = limitOf(group, 'capacity', outlook)
  const offerAt = offer && (group.waiting < capacity ? now : capacity === 0 ? showsAt(group, offer, outlook) : Infinity)
  const shownJob = (jobAt ?? Infinity) <= now ? job : undefined
  const shownOffer = (offerAt ?? Infinity) <= now ? offer : undefined
  group.blockedUntil = shownJob !== job ? jobAt : shownOffer !== offer ? offerAt : undefined
  swap(group.shownJob, shownJob, 'ready', 'unready', next)
  swap(group.shownOffer, shownOffer, 'offered', 'unoffered', next)
  group.shownJob = shownJob
  group.shownOffer = shownOffer
}
