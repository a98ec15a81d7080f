import * as Sorted from './collections/sorted'
import { arrive, dispatch } from './dispatch'
import { control, emit, notify, open, takeCommands, type Draft } from './draft'
import type { Job, Terms } from './job'
import { cancel, end, expire } from './lifecycle'
import type { Command, Input } from './protocol'
import { isIdle } from './queries'
import { paceAfter, type State } from './state'
import { abort, clear, close, flush, rearrange, setPaused, setPriority, startRound, trackWaiting } from './steering'
import { entryOf } from './tracking'

const CONTINUE = { _tag: 'Continue' } as const

/**
 * The scheduler: the state after `input`, and what to do about it. It reads no clock and changes nothing that it is
 * given, so an old state can be stepped again.
 */
export function step<P, R>(state: State<P>, input: Input<P, R>): readonly [State<P>, ReadonlyArray<Command<P, R>>] {
  const draft = stepped(state, input)
  return [draft, takeCommands(draft)]
}

// Apart from `step`, which is then small enough to be inlined, so that its pair need not be allocated.
function stepped<P, R>(state: State<P>, input: Input<P, R>): Draft<P, R> {
  const draft = open<P, R>(state, input.now)
  const mayStart = apply(draft, input)
  const nextStartAt = dispatch(draft, mayStart)
  if (state.controls.observed) noticeMilestones(draft, state)
  planAhead(draft, nextStartAt)
  return draft
}

/**
 * True if a job may still start in this step. A start may share a step only with commands that run no user code,
 * which might want to prevent it.
 */
function apply<P, R>(draft: Draft<P, R>, input: Input<P, R>): boolean {
  const mayStart = !draft.continuing && !draft.controls.observed
  switch (input._tag) {
    case 'Submit':
    case 'Offer':
      return !arrive(draft, newJob(draft, input.terms, input.payload), input._tag === 'Offer', mayStart) && mayStart
    case 'End':
      end(draft, input.job, input.result)
      return mayStart
    case 'Advance':
      draft.continuing = false
      return true
    default:
      steer(draft, input)
      return false
  }
}

function newJob<P>(draft: Draft<P>, terms: Terms, payload: P): Job<P> {
  const id = draft.nextId++
  return { id, order: terms.front ? -id : id, pass: 'none', terms, payload }
}

function steer<P>(draft: Draft<P>, input: Input<P>): void {
  const { now } = draft
  switch (input._tag) {
    case 'Tick':
      for (let due = Sorted.first(draft.deadlines); due && due.deadline <= now; due = Sorted.first(draft.deadlines)) {
        expire(draft, due)
      }
      return
    case 'Cancel': {
      const entry = entryOf(draft, input.id)
      return entry && cancel(draft, entry, { _tag: 'Cancelled', cause: input.cause })
    }
    case 'Clear':
      return clear(draft, input.cause)
    case 'Abort':
      return abort(draft, input.cause)
    case 'SetPriority':
      return setPriority(draft, input.id, input.priority)
    case 'Rearrange':
      return rearrange(draft, input.ids)
    case 'Track':
      return trackWaiting(draft)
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
    case 'Configure':
      draft.pace = paceAfter(draft.pace, input.changes)
      return control(draft, input.changes)
  }
}

function noticeMilestones<P>(draft: Draft<P>, before: State<P>): void {
  if (before.waiting > 0 && draft.waiting === 0) notify(draft, 'Empty')
  if (!isIdle(before) && isIdle(draft)) notify(draft, 'Idle')
}

/** Asks to be called again: at the next deadline or paced start, and at once if a job is eligible. */
function planAhead<P>(draft: Draft<P>, nextStartAt: number): void {
  const { now } = draft
  const eligible = nextStartAt <= now
  const deadline = Sorted.first(draft.deadlines)?.deadline ?? Infinity
  const wakeAt = eligible || deadline < nextStartAt ? deadline : nextStartAt
  if (wakeAt !== draft.controls.wakeAt) {
    control(draft, { wakeAt })
    emit(draft, { _tag: 'Wake', at: wakeAt })
  }
  if (eligible && !draft.continuing) {
    draft.continuing = true
    emit(draft, CONTINUE)
  }
}
