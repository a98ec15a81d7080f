import * as Sorted from './collections/sorted'
import { arrive, dispatch } from './dispatch'
import { control, emit, notify, open, takeCommands, type Draft } from './draft'
import { newJob } from './job'
import { called, cancel, end, expire, linger } from './lifecycle'
import { keeping, prepare } from './limits/chain'
import type { Command, Input } from './protocol'
import { isIdle } from './queries'
import { shortcut } from './shortcut'
import type { State } from './state'
import { abort, clear, close, flush, rearrange, setPaused, setPriority, startRound, track } from './steering'
import { entryOf } from './tracking'

const CONTINUE = { _tag: 'Continue' } as const

/**
 * The scheduler: the state after `input`, and what to do about it. It reads no clock and changes nothing that it is
 * given, so an old state can be stepped again.
 */
export function step<P, R>(state: State<P>, input: Input<P, R>): readonly [State<P>, ReadonlyArray<Command<P, R>>] {
  const next = open<P, R>(state, input.now)
  return [next, stepInPlace(next, input)]
}

/** As `step`, without the copy, for a caller that owns its state and keeps no old one. */
export function stepInPlace<P, R>(draft: Draft<P, R>, input: Input<P, R>): ReadonlyArray<Command<P, R>> {
  draft.now = input.now
  return shortcut(draft, input) ?? generalStep(draft, input)
}

export function generalStep<P, R>(draft: Draft<P, R>, input: Input<P, R>): ReadonlyArray<Command<P, R>> {
  const before = draft.controls.observed ? open(draft, draft.now) : undefined
  if (input._tag === 'Configure') control(draft, input.changes)
  else if ('terms' in input && input.terms.groupLimits) control(draft, { hasOwnLimits: true })
  prepare(draft, input)
  const mayStart = apply(draft, input)
  const nextStartAt = dispatch(draft, mayStart)
  if (before !== undefined) noticeMilestones(draft, before)
  planAhead(draft, nextStartAt)
  return takeCommands(draft)
}

/**
 * True if a job may still start in this step. A start may share a step only with commands that run no user code,
 * which might want to prevent it.
 */
function apply<P, R>(draft: Draft<P, R>, input: Input<P, R>): boolean {
  const mayStart = !draft.continuing && !draft.controls.observed
  switch (input._tag) {
    case 'Submit':
    case 'Offer': {
      const job = newJob(draft.nextId++, input.terms, input.payload)
      return !arrive(draft, job, input._tag === 'Offer', mayStart) && mayStart && input.terms.replace !== true
    }
    case 'End':
      end(draft, input.cost === undefined ? input.job : { ...input.job, finalCost: input.cost }, input.result)
      return mayStart
    case 'Advance':
      draft.continuing = false
      return true
    default:
      steer(draft, input)
      return false
  }
}

function expireDue<P>(draft: Draft<P>, dueBy: number, most: number): void {
  for (let count = 0; count < most; count++) {
    const first = Sorted.first(draft.deadlines)
    if (first === undefined || first.deadline > dueBy) return
    expire(draft, first)
  }
}

function steer<P, R>(draft: Draft<P, R>, input: Input<P, R>): void {
  const { now } = draft
  switch (input._tag) {
    case 'Called':
      return called(draft, input.job)
    case 'Linger':
      return linger(draft, input.job, input.result)
    case 'Tick':
      return expireDue(draft, Math.min(input.dueBy ?? now, now), input.most ?? Infinity)
    case 'Cancel': {
      const entry = entryOf(draft, input.id)
      return entry && cancel(draft, entry, { _tag: 'Cancelled', cause: input.cause })
    }
    case 'Clear':
      return clear(draft, input.cause, input.most)
    case 'Abort':
      return abort(draft, input.cause, input.most)
    case 'SetPriority':
      return setPriority(draft, input.id, input.priority)
    case 'Rearrange':
      return rearrange(draft, input.ids)
    case 'Track':
      return track(draft, input.started ?? [])
    case 'Flush':
      return flush(draft)
    case 'StartRound':
      return startRound(draft)
    case 'Pause':
    case 'Resume':
      return setPaused(draft, input._tag === 'Pause')
    case 'Close':
      return close(draft)
    case 'Hold':
      return control(draft, { heldUntil: Math.max(draft.controls.heldUntil, now + input.duration) })
  }
}

function noticeMilestones<P>(draft: Draft<P>, before: State<P>): void {
  if (before.waiting > 0 && draft.waiting === 0) notify(draft, 'Empty')
  if (!isIdle(before) && isIdle(draft)) notify(draft, 'Idle')
}

/** Asks to be called again: at the next deadline, paced start or release by a limit, and at once if a job is eligible. */
function planAhead<P>(draft: Draft<P>, nextStartAt: number): void {
  const { now } = draft
  const { paused, pierced, closed } = draft.controls
  // A paused scheduler must not keep the process alive for a job that could not start anyway.
  const release = paused && !pierced && !closed ? undefined : keeping(draft)?.until
  const eligible = nextStartAt <= now
  const deadline = Math.min(Sorted.first(draft.deadlines)?.deadline ?? Infinity, release ?? Infinity)
  const wakeAt = eligible || deadline < nextStartAt ? deadline : nextStartAt
  if (wakeAt !== draft.wakeAt) emit(draft, { _tag: 'Wake', at: (draft.wakeAt = wakeAt) })
  if (eligible && !draft.continuing) {
    draft.continuing = true
    emit(draft, CONTINUE)
  }
}
