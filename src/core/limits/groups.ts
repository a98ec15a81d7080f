// All the groups, found by name or by the time at which each next needs a look.
import * as Sorted from '../collections/sorted'
import * as Tree from '../collections/tree'
import { compareKeys, type Job, type Key } from '../job'
import type { Input, Reason } from '../protocol'
import {
  draftOf,
  expiresAt,
  firstOf,
  follow,
  limitOf,
  newGroup,
  opensAt,
  refusalOf,
  review,
  type Draft,
  type Group
} from './group'
import type { Kind, Limit, Move, Next, Obstacle, Outlook } from './limit'

interface Mark {
  readonly name: Key
  readonly at: number
}

interface Filed<P> {
  readonly group: Group<P>
  readonly mark: Mark | undefined
}

interface Index<P> {
  readonly byName: Tree.Tree<Filed<P>>
  readonly byTime: Sorted.Sorted<Mark>
}

const noGroups: Index<never> = { byName: Tree.empty, byTime: Sorted.empty }

const hasName = (name: Key, { group }: { readonly group: { readonly name: Key } }): number =>
  compareKeys(name, group.name)

const earlier = (a: Mark, b: Mark): number => (a.at === b.at ? compareKeys(a.name, b.name) : a.at - b.at)

/** Files a group under its name, and under a time if it has one; or with no group, takes the name out. */
function filed<P>(index: Index<P>, name: Key, group?: Group<P>, at?: number): Index<P> {
  const old = Tree.find(index.byName, name, hasName)
  if (old?.group === group && old?.mark?.at === at) return index
  let { byTime } = index
  let mark = old?.mark
  if (mark?.at !== at) {
    if (mark !== undefined) byTime = Sorted.remove(byTime, mark, earlier)
    mark = at === undefined ? undefined : { name, at }
    if (mark !== undefined) byTime = Sorted.add(byTime, mark, earlier)
  }
  return { byName: Tree.set(index.byName, name, group && { group, mark }, hasName), byTime }
}

// An input makes only a few groups idle, so this keeps up, and no step takes long.
const FORGOTTEN_IN_A_STEP = 32

function withoutExpired<P>(idle: Index<P>, now: number): Index<P> {
  if (Sorted.isEmpty(idle.byTime) || Sorted.last(idle.byTime).at <= now) return noGroups
  for (let count = 0; count < FORGOTTEN_IN_A_STEP; count++) {
    const first = Sorted.first(idle.byTime)
    if (first === undefined || first.at > now) break
    idle = filed(idle, first.name)
  }
  return idle
}

class Groups<P> implements Limit<P> {
  constructor(
    /** Groups with work. The blocked ones have a time. */
    private readonly busy: Index<P> = noGroups,
    /** Groups that are remembered for their rate or a hold. No timer is kept for these: each step drops the expired. */
    private readonly idle: Index<P> = noGroups,
    /** A newer version of one busy group. A job makes several moves in a row, and filing it after each is dear. */
    private readonly inHand?: Group<P>
  ) {}

  get keeping(): Obstacle | undefined {
    const first = Sorted.first(this.busy.byTime)
    return first && { by: 'group', until: first.at }
  }

  private named(name: Key, outlook: Outlook<P>, job?: Job<P>): Group<P> {
    if (this.inHand?.name === name) return this.inHand
    const known = Tree.find(this.busy.byName, name, hasName) ?? Tree.find(this.idle.byName, name, hasName)
    return known?.group ?? newGroup(name, job?.terms.groupLimits, outlook)
  }

  private limitsOf(name: Key, outlook: Outlook<P>, job: Job<P>): Pick<Group<P>, 'own'> {
    return outlook.controls.hasOwnLimits ? this.named(name, outlook, job) : { own: undefined }
  }

  private allBusy(): Index<P> {
    const { busy, inHand } = this
    return inHand === undefined ? busy : filed(busy, inHand.name, inHand, inHand.blockedUntil)
  }

  private with(group: Draft<P>, outlook: Outlook<P>, next: Next<P>): Groups<P> {
    review(group, outlook, next)
    const { name } = group
    const expiry = expiresAt(group)
    const { inHand } = this
    if (expiry === Infinity && inHand?.name === name && inHand.blockedUntil === group.blockedUntil)
      return new Groups(this.busy, this.idle, group)
    const busy = inHand?.name === name ? this.busy : this.allBusy()
    if (expiry === Infinity)
      return new Groups(filed(busy, name, group, group.blockedUntil), filed(this.idle, name), group)
    const idle = expiry > outlook.now ? filed(this.idle, name, group, expiry) : filed(this.idle, name)
    return new Groups(filed(busy, name), idle)
  }

  prepare(input: Input<P>, outlook: Outlook<P>, next: Next<P>): Limit<P> {
    const { now } = outlook
    const { maxHold, hasOwnLimits } = outlook.controls
    const idle = withoutExpired(this.idle, now)
    let groups = idle === this.idle ? this : new Groups(this.busy, idle, this.inHand)
    if (input._tag === 'HoldGroup') {
      const group = draftOf(groups.named(input.group, outlook))
      group.heldUntil = Math.max(group.heldUntil, now + Math.min(input.duration, maxHold))
      groups = groups.with(group, outlook, next)
    } else if (input._tag === 'Configure' && (input.changes.perGroup ?? input.changes.maxHold) !== undefined) {
      for (const { group } of Tree.toArray(idle.byName, Tree.toArray(this.allBusy().byName))) {
        const pace = group.own?.rates ? group.pace : group.pace.rated(input.changes.perGroup?.rates, now)
        groups = groups.with({ ...group, pace, heldUntil: Math.min(group.heldUntil, now + maxHold) }, outlook, next)
      }
    } else if (hasOwnLimits && 'terms' in input && input.terms.group !== undefined) {
      const group = groups.named(input.terms.group, outlook)
      const own = input.terms.groupLimits
      if (own !== group.own) {
        const pace = group.pace.rated(limitOf({ own }, 'rates', outlook), now)
        groups = groups.with({ ...group, own, pace }, outlook, next)
      }
    }
    for (let due = Sorted.first(groups.busy.byTime); due && due.at <= now; due = Sorted.first(groups.busy.byTime))
      groups = groups.with(draftOf(groups.named(due.name, outlook)), outlook, next)
    return groups
  }

  follow(move: Move, job: Job<P>, outlook: Outlook<P>, next: Next<P>): Limit<P> {
    const name = job.terms.group
    if (name === undefined) {
      next(move, job)
      return this
    }
    const group = draftOf(this.named(name, outlook, job))
    follow(group, move, job, outlook, next)
    return this.with(group, outlook, next)
  }

  obstacle(job: Job<P>, outlook: Outlook<P>, accepted: boolean): Obstacle | undefined {
    const { group } = job.terms
    const until = accepted || group === undefined ? -Infinity : opensAt(this.named(group, outlook, job), job, outlook)
    return until > outlook.now ? { by: 'group', until } : undefined
  }

  refusal(job: Job<P>, outlook: Outlook<P>): Reason | undefined {
    const { group } = job.terms
    return group === undefined ? undefined : refusalOf(this.limitsOf(group, outlook, job), job, outlook)
  }

  paces(job: Job<P>, outlook: Outlook<P>): boolean {
    const { group } = job.terms
    return group !== undefined && limitOf(this.limitsOf(group, outlook, job), 'rates', outlook).length > 0
  }

  fullness(job: Job<P>, outlook: Outlook<P>): Reason | undefined {
    const { group } = job.terms
    if (group === undefined) return undefined
    const capacity = limitOf(this.limitsOf(group, outlook, job), 'capacity', outlook)
    return capacity < Infinity && this.named(group, outlook, job).waiting >= capacity
      ? { _tag: 'Full', group }
      : undefined
  }

  lift(outlook: Outlook<P>, next: Next<P>): undefined {
    for (const filed of Tree.toArray(this.allBusy().byName)) {
      const group = draftOf(filed.group)
      const { shownJob } = group
      for (let job = firstOf(group, outlook); job !== undefined; job = firstOf(group, outlook)) {
        if (job !== shownJob) next('ready', job)
        follow(group, 'chosen', job, outlook, () => undefined)
      }
    }
    return undefined
  }
}

export const groups: Kind = {
  isWantedBy: (input) => ('terms' in input ? input.terms.group !== undefined : input._tag === 'HoldGroup'),
  make: () => new Groups()
}
