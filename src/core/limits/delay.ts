// A delayed job is accepted and takes its place on its key, but is kept from the line until its time.
import * as Sorted from '../collections/sorted'
import * as Tree from '../collections/tree'
import { delayOf, type Job } from '../job'
import type { Input, Reason } from '../protocol'
import type { Kind, Limit, Move, Next, Obstacle, Outlook } from './limit'

interface Term {
  readonly id: number
  readonly until: number
}

interface Sleeper<P> {
  readonly term: Term
  /** The job, once nothing else keeps it from the line. */
  readonly ready: Job<P> | undefined
}

const hasId = (id: number, { term }: Sleeper<unknown>): number => id - term.id

const byTime = (a: Term, b: Term): number => a.until - b.until || a.id - b.id

class Delays<P> implements Limit<P> {
  constructor(
    private readonly sleepers: Tree.Tree<Sleeper<P>> = Tree.empty,
    private readonly terms: Sorted.Sorted<Term> = Sorted.empty
  ) {}

  get keeping(): Obstacle | undefined {
    const first = Sorted.first(this.terms)
    return first && { by: 'delay', until: first.until }
  }

  prepare(_input: Input<P>, { now }: Outlook<P>, next: Next<P>): Limit<P> {
    let { sleepers, terms } = this
    for (let due = Sorted.first(terms); due !== undefined && due.until <= now; due = Sorted.first(terms)) {
      const job = Tree.find(sleepers, due.id, hasId)?.ready
      sleepers = Tree.set(sleepers, due.id, undefined, hasId)
      terms = Sorted.dropFirst(terms)
      if (job !== undefined) next('ready', job)
    }
    return terms === this.terms ? this : new Delays(sleepers, terms)
  }

  follow(move: Move, job: Job<P>, { now }: Outlook<P>, next: Next<P>): Limit<P> {
    const { sleepers, terms } = this
    const { id } = job
    const term = delayOf(job) > 0 ? Tree.find(sleepers, id, hasId)?.term : undefined
    if (term !== undefined && job.pass !== 'limits' && (move === 'ready' || move === 'unready'))
      return new Delays(Tree.set(sleepers, id, { term, ready: move === 'ready' ? job : undefined }, hasId), terms)
    next(move, job)
    if (term !== undefined && (move === 'dropped' || move === 'started'))
      return new Delays(Tree.set(sleepers, id, undefined, hasId), Sorted.remove(terms, term, byTime))
    if (move !== 'accepted' || delayOf(job) === 0) return this
    const begun = { id, until: now + delayOf(job) }
    return new Delays(
      Tree.set(sleepers, id, { term: begun, ready: undefined }, hasId),
      Sorted.add(terms, begun, byTime)
    )
  }

  obstacle(job: Job<P>, _outlook: Outlook<P>, accepted: boolean): Obstacle | undefined {
    return accepted || delayOf(job) === 0 ? undefined : { by: 'delay', until: Infinity }
  }

  // An offer that must wait where no job may would block the offers behind it for ever.
  refusal(job: Job<P>, { controls }: Outlook<P>, accepted: boolean): Reason | undefined {
    if (accepted || delayOf(job) === 0) return undefined
    const { group, groupLimits } = job.terms
    const { capacity = controls.perGroup.capacity } = groupLimits ?? {}
    if (controls.capacity === 0) return { _tag: 'Full' }
    return group !== undefined && capacity === 0 ? { _tag: 'Full', group } : undefined
  }

  lift(): Limit<P> {
    return this
  }
}

export const delays: Kind = {
  isWantedBy: (input) => 'terms' in input && delayOf(input) > 0,
  make: () => new Delays()
}
