// Where accepted jobs wait: behind tnext key, or ready to start, in the line or ahead of it.
import * as Sorted from './collections/sorted'
import * as Tree from './collections/tree'
import type { Draft } from './draft'
import { compareKeys, type Job, type Key } from './job'
import { move } from './limits/chain'
import type { KeyRecord, State } from './state'

const hasKey = (key: Key, record: KeyRecord<unknown>): number => compareKeys(key, record.key)

const turnOf = ({ id, terms }: Job<unknown>): number => terms.turn ?? id

const byTurn = (a: Job<unknown>, b: Job<unknown>): number => turnOf(a) - turnOf(b)

/** An offer takes its place on its key when it is accepted, behind all that are there. */
export function lastInTurn<P>(state: State<P>, job: Job<P>): Job<P> {
  const followers = keyRecord(state, job.terms.key)?.followers ?? Sorted.empty
  const last = Sorted.isEmpty(followers) ? 0 : turnOf(Sorted.last(followers))
  return last < job.id ? job : { ...job, terms: { ...job.terms, turn: last + Math.max(2 ** -20, last * 2 ** -50) } }
}

export const keyRecord = <P>(state: State<P>, key: Key | undefined): KeyRecord<P> | undefined =>
  key === undefined ? undefined : Tree.find(state.keys, key, hasKey)

function setKey<P>(draft: Draft<P>, key: Key, holder: number, followers: Sorted.Sorted<Job<P>>): void {
  draft.keys = Tree.set(draft.keys, key, { key, holder, followers }, hasKey)
}

/** The waiting job that would start next. */
export const firstReady = <P>({ waiting, controls, line }: State<P>): Job<P> | undefined =>
  waiting === 0 ? undefined : (Sorted.first(controls.express) ?? controls.discipline.first(line))

/** Gives the job its key, or a place behind the key's holder. True if it has no need to wait for it. */
export function claimKey<P>(draft: Draft<P>, job: Job<P>, record: KeyRecord<P> | undefined): boolean {
  const { key } = job.terms
  if (key === undefined) return true
  if (record === undefined) setKey(draft, key, job.id, Sorted.empty)
  else setKey(draft, key, record.holder, Sorted.add<Job<P>>(record.followers, job, byTurn))
  return record === undefined
}

/** Hands the key that `job` holds to the next in turn, or forgets it. */
export function passKey<P>(draft: Draft<P>, job: Job<P>): void {
  const record = keyRecord(draft, job.terms.key)
  if (record === undefined) return
  const next = Sorted.first(record.followers)
  if (next === undefined) {
    draft.keys = Tree.set(draft.keys, record.key, undefined, hasKey)
  } else {
    setKey(draft, record.key, next.id, Sorted.dropFirst(record.followers))
    move(draft, 'ready', next)
  }
}

/** Takes a waiting job out of wherever it is, and puts a new version of it there if one is given. */
export function replaceWaiting<P>(draft: Draft<P>, job: Job<P>, successor: Job<P> | undefined): void {
  const record = keyRecord(draft, job.terms.key)
  if (record !== undefined && record.holder !== job.id) {
    const others = Sorted.remove<Job<P>>(record.followers, job, byTurn)
    const followers = successor === undefined ? others : Sorted.add<Job<P>>(others, successor, byTurn)
    setKey(draft, record.key, record.holder, followers)
  } else {
    move(draft, 'unready', job)
    if (successor === undefined) passKey(draft, job)
    else move(draft, 'ready', successor)
  }
}
