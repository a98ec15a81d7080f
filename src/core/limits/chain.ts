// The limits in use, as one. A job's moves pass through each in turn, and those that get through change the line.
import * as Sorted from '../collections/sorted'
import { control, type Draft } from '../draft'
import { byId, byOrder, type Job } from '../job'
import type { Input, Reason } from '../protocol'
import type { State } from '../state'
import type { Limit, Move, Next, Obstacle } from './limit'

// A job that is only let past a pause has no slot during a flush, so ahead of a flushed job it would block both.
const flushedFirst = (a: Job<unknown>, b: Job<unknown>): number =>
  Number(b.pass === 'limits') - Number(a.pass === 'limits') || byOrder(a, b)

function changeLine<P>(draft: Draft<P>, move: Move, job: Job<P>): void {
  const { discipline, express, offers } = draft.controls
  if (move === 'ready') {
    if (job.pass === 'none') draft.line = discipline.add(draft.line, job)
    else control(draft, { express: Sorted.add<Job<P>>(express, job, flushedFirst) })
  } else if (move === 'chosen' || move === 'unready') {
    if (job.pass === 'none') draft.line = discipline.remove(draft.line, job, move === 'chosen')
    else control(draft, { express: Sorted.remove<Job<P>>(express, job, flushedFirst) })
  } else if (move === 'offered') control(draft, { offers: Sorted.add<Job<P>>(offers, job, byId) })
  else if (move === 'unoffered') control(draft, { offers: Sorted.remove<Job<P>>(offers, job, byId) })
}

const after =
  <P>(draft: Draft<P>, place: number): Next<P> =>
  (how, job) =>
    move(draft, how, job, place + 1)

function succeed<P>(draft: Draft<P>, place: number, successor: Limit<P> | undefined): void {
  if (draft.limits?.[place] === successor) return
  const limits = draft.limits?.slice() ?? draft.controls.kinds.map(() => undefined)
  limits[place] = successor
  draft.limits = limits
}

export function move<P>(draft: Draft<P>, how: Move, job: Job<P>, from: number = 0): void {
  const { limits } = draft
  for (let place = from; limits !== undefined && place < limits.length; place++) {
    const limit = limits[place]
    if (limit !== undefined) return succeed(draft, place, limit.follow(how, job, draft, after(draft, place)))
  }
  changeLine(draft, how, job)
}

/** Sets up the limits that an input wants, and shows it to all: the last first, so that each is ready for moves. */
export function prepare<P>(draft: Draft<P>, input: Input<P>): void {
  if (draft.limits === undefined && (input._tag === 'End' || input._tag === 'Advance')) return
  const { kinds } = draft.controls
  for (let place = kinds.length - 1; place >= 0; place--) {
    const limit = draft.limits?.[place] ?? (kinds[place].isWantedBy(input) ? kinds[place].make<P>() : undefined)
    succeed(draft, place, limit?.prepare?.(input, draft, after(draft, place)) ?? limit)
  }
}

export function lift<P>(draft: Draft<P>): void {
  for (let place = draft.controls.kinds.length - 1; place >= 0; place--)
    succeed(draft, place, draft.limits?.[place]?.lift?.(draft, after(draft, place)))
}

export const slotsInUse = <P>({ running, limits }: State<P>): number =>
  limits?.reduce((sum, limit) => sum + (limit?.extraSlots ?? 0), running) ?? running

/** Whether a rate or a spacing counts the job's start. */
export const isPaced = <P>(state: State<P>, job: Job<P>): boolean =>
  state.limits?.some((limit) => limit?.paces?.(job, state)) === true

/** The obstacle that lasts longest. */
export function obstacle<P>(state: State<P>, job: Job<P>, accepted: boolean): Obstacle | undefined {
  const { heldUntil } = state.controls
  let latest: Obstacle | undefined = heldUntil > state.now ? { by: 'hold', until: heldUntil } : undefined
  if (state.limits === undefined) return latest
  for (const limit of state.limits) {
    const found = limit?.obstacle(job, state, accepted)
    if (found !== undefined && found.until > (latest?.until ?? state.now)) latest = found
  }
  return latest
}

function firstReason<P>(
  state: State<P>,
  question: 'refusal' | 'fullness',
  job: Job<P>,
  accepted: boolean
): Reason | undefined {
  if (state.limits === undefined) return undefined
  for (const limit of state.limits) {
    const reason = question === 'refusal' ? limit?.refusal(job, state, accepted) : limit?.fullness?.(job, state)
    if (reason !== undefined) return reason
  }
  return undefined
}

export const refusal = <P>(state: State<P>, job: Job<P>, accepted: boolean): Reason | undefined =>
  firstReason(state, 'refusal', job, accepted)

export const fullness = <P>(state: State<P>, job: Job<P>): Reason | undefined =>
  firstReason(state, 'fullness', job, false)

/** Of the reasons for which jobs are kept from the line, the one that ends first. */
export function keeping<P>({ limits }: State<P>): Obstacle | undefined {
  if (limits === undefined) return undefined
  let first: Obstacle | undefined
  for (const limit of limits) {
    const found = limit?.keeping
    if (found !== undefined && found.until <= (first?.until ?? Infinity)) first = found
  }
  return first
}
