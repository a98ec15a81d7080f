// The rule of `adaptConcurrency`. It judges a *round* at a time: about as many successes as the limit, of jobs that
// started under that limit. It grows the limit after a healthy round, and cuts it when latency has risen.

export interface Bounds {
  readonly min: number
  readonly max: number
  /** How many times the unloaded latency is too slow. */
  readonly tolerance: number
}

export type Observation =
  | { readonly _tag: 'Succeeded'; readonly at: number; readonly ran: number }
  | { readonly _tag: 'Overloaded' | 'LimitInUse' }

interface Round {
  /** Jobs that started before this time say nothing of the present limit. */
  readonly since: number
  readonly successes: number
  readonly totalLatency: number
  readonly wasInUse: boolean
  readonly wasOverloaded: boolean
}

export interface AdaptiveLimit {
  readonly limit: number
  /** What the next healthy round adds. It doubles with each, so that new capacity is found quickly. */
  readonly growth: number
  /** The mean latency of the service when it is not overloaded, once a round has shown it. */
  readonly unloaded: number | undefined
  /** If the last round ended in a cut: its latency, and how many cuts in a row have not helped. */
  readonly cut: { readonly latency: number; readonly inVain: number } | undefined
  readonly round: Round
}

/** The mean of fewer latencies is mostly chance. */
const MIN_ROUND = 10
/** No timer could tell less. */
const NOISE_MS = 1
/** A cut aims a little under the service's capacity, so that the next round shows its unloaded latency. */
const HEADROOM = 0.9
/** After so many cuts that do not help, the service is simply slower than it was. */
const MAX_CUTS_IN_VAIN = 2

const newRound = (since: number): Round => ({
  since,
  successes: 0,
  totalLatency: 0,
  wasInUse: false,
  wasOverloaded: false
})

const within = ({ min, max }: Bounds, limit: number): number => Math.min(Math.max(Math.floor(limit), min), max)

export const initialLimit = (bounds: Bounds, limit: number): AdaptiveLimit => ({
  limit: within(bounds, limit === Infinity ? bounds.min : limit),
  growth: 1,
  unloaded: undefined,
  cut: undefined,
  round: newRound(-Infinity)
})

export function observe(bounds: Bounds, state: AdaptiveLimit, observation: Observation): AdaptiveLimit {
  const { limit, round } = state
  if (observation._tag !== 'Succeeded')
    return observation._tag === 'LimitInUse'
      ? { ...state, round: { ...round, wasInUse: true } }
      : // Each job that the service could not take gives up its slot, which leaves as many as it could.
        { ...state, limit: within(bounds, limit - 1), growth: 1, round: { ...round, wasOverloaded: true } }
  const { at, ran } = observation
  if (at - ran < round.since) return state
  const longer = { ...round, successes: round.successes + 1, totalLatency: round.totalLatency + ran }
  if (longer.successes < Math.max(limit, MIN_ROUND)) return { ...state, round: longer }
  const judged = judge(bounds, state, longer.totalLatency / longer.successes)
  const next = within(bounds, judged.limit)
  return { ...judged, limit: next, round: newRound(next === limit ? round.since : at) }
}

function judge({ min, max, tolerance }: Bounds, state: AdaptiveLimit, latency: number): AdaptiveLimit {
  const { limit, growth, unloaded, cut, round } = state
  if (unloaded !== undefined && latency > unloaded * tolerance + NOISE_MS) {
    const inVain = cut !== undefined && latency > cut.latency * HEADROOM ? cut.inVain + 1 : 0
    if (inVain === MAX_CUTS_IN_VAIN || limit === min) return { ...state, unloaded: latency, cut: undefined }
    // A service that queues the excess is slower in proportion to it.
    return { ...state, limit: (limit * HEADROOM * unloaded) / latency, growth: 1, cut: { latency, inVain } }
  }
  const healthy = { ...state, unloaded: cut ? latency : Math.min(unloaded ?? latency, latency), cut: undefined }
  if (!round.wasInUse || round.wasOverloaded) return healthy
  // At the most from the very start, it could never learn whether less would be quicker.
  if (unloaded === undefined && limit === max) return { ...healthy, limit: limit / 2, growth: Math.ceil(limit / 4) }
  return { ...healthy, limit: limit + growth, growth: Math.min(growth * 2, Math.ceil(limit / 2)) }
}
