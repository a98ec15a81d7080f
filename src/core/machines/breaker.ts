// When a circuit breaker opens and closes. `C` is a caller, and `E` an error.
import * as Sorted from '../collections/sorted'

export type Phase = 'closed' | 'open' | 'halfOpen'

/** So many failures in a row, or such a share of at least `least` outcomes within `per` milliseconds. */
export type Threshold = number | { readonly ratio: number; readonly least: number; readonly per: number }

interface Tally {
  readonly outcomes: number
  readonly failures: number
}

export interface State<E> {
  readonly threshold: Threshold
  readonly phase: Phase
  /** Rises with each change of phase. A task that was let through in an earlier one says nothing of this one. */
  readonly era: number
  /** Since the phase began. For a threshold that is a number, the failures are those in a row. */
  readonly tally: Tally
  /** For a ratio: the stretches of time that still count, each with the tally before it. */
  readonly recent: Sorted.Sorted<{ readonly at: number; readonly before: Tally }>
  readonly lastFailure: E | undefined
  /** The openings since it was last closed. */
  readonly openings: number
  readonly openedAt: number
  readonly openFor: number
  /** When the latest probe was let through, unless it has been withdrawn. */
  readonly probedAt: number | undefined
}

export type Input<C, E> = { readonly now: number } & (
  | { readonly _tag: 'Ask'; readonly caller: C }
  | { readonly _tag: 'Succeeded'; readonly era: number }
  | { readonly _tag: 'Withdrawn'; readonly era: number; readonly askedAt: number }
  | { readonly _tag: 'Failed'; readonly era: number; readonly error: E }
  /** The answer to `Time`. */
  | { readonly _tag: 'OpenFor'; readonly duration: number }
  | { readonly _tag: 'Look' }
)

export type Command<C, E> =
  | { readonly _tag: 'Allow'; readonly caller: C; readonly era: number }
  | { readonly _tag: 'Deny'; readonly caller: C; readonly retryAfter: number; readonly cause: E | undefined }
  /** Say how long this opening lasts. That may be random, so it is not decided here. */
  | { readonly _tag: 'Time'; readonly attempt: number; readonly error: E | undefined }
  | { readonly _tag: 'Changed'; readonly phase: Phase }

type Stepped<C, E> = [State<E>, Array<Command<C, E>>]

// Outcomes that are close together expire together, so that memory does not grow with the traffic.
const STRETCHES = 1024

const NONE: Tally = { outcomes: 0, failures: 0 }

export const initial = <E>(threshold: Threshold): State<E> => ({
  threshold,
  phase: 'closed',
  era: 0,
  tally: NONE,
  recent: Sorted.empty,
  lastFailure: undefined,
  openings: 0,
  openedAt: 0,
  openFor: 0,
  probedAt: undefined
})

function become<C, E>(state: State<E>, phase: Phase, ...first: Array<Command<C, E>>): Stepped<C, E> {
  const { threshold, era, openedAt, openFor } = state
  const openings = phase === 'closed' ? 0 : state.openings
  const lastFailure = phase === 'closed' ? undefined : state.lastFailure
  const next = { ...initial<E>(threshold), phase, era: era + 1, openings, openedAt, openFor, lastFailure }
  return [next, [...first, { _tag: 'Changed', phase }]]
}

function open<C, E>(state: State<E>, now: number): Stepped<C, E> {
  const attempt = state.openings + 1
  const opened = { ...state, openings: attempt, openedAt: now, openFor: Infinity }
  return become(opened, 'open', { _tag: 'Time', attempt, error: state.lastFailure })
}

function record<C, E>(state: State<E>, failed: boolean, now: number): Stepped<C, E> {
  if (state.phase === 'halfOpen') return failed ? open(state, now) : become(state, 'closed')
  const { threshold, tally: before } = state
  const tally = { outcomes: before.outcomes + 1, failures: before.failures + Number(failed) }
  if (typeof threshold === 'number')
    return failed && tally.failures >= threshold ? open(state, now) : [{ ...state, tally: failed ? tally : NONE }, []]
  const kept = Sorted.dropWhile(state.recent, ({ at }) => at + threshold.per <= now)
  const isNewStretch = Sorted.isEmpty(kept) || Sorted.last(kept).at + threshold.per / STRETCHES <= now
  const recent = isNewStretch ? Sorted.append(kept, { at: now, before }) : kept
  const base = Sorted.first(recent)?.before ?? NONE
  const outcomes = tally.outcomes - base.outcomes
  const trips = outcomes >= threshold.least && (tally.failures - base.failures) / outcomes >= threshold.ratio
  return trips ? open(state, now) : [{ ...state, tally, recent }, []]
}

function ask<C, E>(state: State<E>, caller: C, now: number): Stepped<C, E> {
  const { phase, era, openedAt, openFor, probedAt = -Infinity, lastFailure: cause } = state
  if (phase === 'open') return [state, [{ _tag: 'Deny', caller, retryAfter: openedAt + openFor - now, cause }]]
  // A probe may never end, so in time another is let through. The first of them to end decides.
  if (now < probedAt + openFor) return [state, [{ _tag: 'Deny', caller, retryAfter: openFor, cause }]]
  return [phase === 'halfOpen' ? { ...state, probedAt: now } : state, [{ _tag: 'Allow', caller, era }]]
}

/** It asks for no timer: an opening is found to be over by the next input. */
export function step<C, E>(state: State<E>, input: Input<C, E>): Stepped<C, E> {
  const { now } = input
  if (state.phase === 'open' && state.openedAt + state.openFor <= now) {
    const [halfOpen, changed] = become<C, E>(state, 'halfOpen')
    const [next, commands] = step(halfOpen, input)
    return [next, [...changed, ...commands]]
  }
  if (input._tag === 'Ask') return ask(state, input.caller, now)
  if (input._tag === 'OpenFor') return [{ ...state, openFor: input.duration }, []]
  if (input._tag === 'Look' || input.era !== state.era) return [state, []]
  if (input._tag === 'Failed') return record({ ...state, lastFailure: input.error }, true, now)
  if (input._tag === 'Succeeded') return record(state, false, now)
  return [input.askedAt === state.probedAt ? { ...state, probedAt: undefined } : state, []]
}
