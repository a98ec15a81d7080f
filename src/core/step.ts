import * as Sorted from './collections/sorted'
import { arrive, dispatch } from './dispatch'
import { control, emit, notify, open, type Draft } from './draft'
import type { Job, Terms } from './job'
import { cancel, end, expire } from './lifecycle'
import type { Command, Input } from './protocol'
import { isIdle } from './queries'
import { paceAfter, type State } from './state'
import { abort, clear, close, flush, rearrange, setPaused, setPriority, startRound, trackWaiting } from './steering'
import { entryOf } from './tracking'

const NO_COMMANDS: ReadonlyArray<never> = []
const CONTINUE = { _tag: 'Continue' } as const

/**
 * The scheduler: the state after `input`, and what to do about it. It reads no clock and changes nothing that it is
 * given, so an old state can be stepped again.
 */
export function step<P, R>(state: State<P>, input: Input<P, R>): readonly [State<P>, ReadonlyArray<Command<P, R>>] {
  const draft = open<P, R>(state, input.now)
  // A start may share a step only with commands that run no user code, which might want to prevent it.
  let mayStart = !state.continuing && !state.controls.observed
  switch (input._tag) {
    case 'Submit':
    case 'Offer':
      if (arrive(draft, newJob(draft, input.terms, input.payload), input._tag === 'Offer', mayStart)) mayStart = false
      break
    case 'End':
      end(draft, input.job, input.result)
      break
    case 'Advance':
      draft.state.continuing = false
      mayStart = true
      break
    default:
      steer(draft, input)
      mayStart = false
  }
  const nextStartAt = dispatch(draft, mayStart)
  if (state.controls.observed) noticeMilestones(draft, state)
  planAhead(draft, nextStartAt)
  return [draft.state, draft.commands ?? NO_COMMANDS]
}

function newJob<P>(draft: Draft<P>, terms: Terms, payload: P): Job<P> {
  const id = draft.state.nextId++
  return { id, order: terms.front ? -id : id, priority: terms.priority, pass: 'none', terms, payload }
}

function steer<P>(draft: Draft<P>, input: Input<P>): void {
  const { state, now } = draft
  switch (input._tag) {
    case 'Tick':
      for (let due = Sorted.first(state.deadlines); due && due.deadline <= now; due = Sorted.first(state.deadlines)) {
        expire(draft, due)
      }
      return
    case 'Cancel': {
      const entry = entryOf(state, input.id)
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
      return control(draft, { heldUntil: Math.max(state.controls.heldUntil, now + input.duration) })
    case 'Configure':
      state.pace = paceAfter(state.pace, input.changes)
      return control(draft, input.changes)
  }
}

function noticeMilestones<P>(draft: Draft<P>, before: State<P>): void {
  if (before.waiting > 0 && draft.state.waiting === 0) notify(draft, 'Empty')
  if (!isIdle(before) && isIdle(draft.state)) notify(draft, 'Idle')
}

/** Asks to be called again: at the next deadline or paced start, and at once if a job is eligible. */
function planAhead<P>(draft: Draft<P>, nextStartAt: number): void {
  const { state, now } = draft
  const eligible = nextStartAt <= now
  const deadline = Sorted.first(state.deadlines)?.deadline ?? Infinity
  const wakeAt = eligible || deadline < nextStartAt ? deadline : nextStartAt
  if (wakeAt !== state.controls.wakeAt) {
    control(draft, { wakeAt })
    emit(draft, { _tag: 'Wake', at: wakeAt })
  }
  if (eligible && !state.continuing) {
    state.continuing = true
    emit(draft, CONTINUE)
  }
}
