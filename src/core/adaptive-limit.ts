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
  /** Jobs that started by this time say nothing of the present limit. */
  readonly since: number
  readonly successes: number
  /** Of their latencies. */
  readonly sum: number
  readonly sumOfSquares: number
  readonly wasInUse: boolean
}

export interface AdaptiveLimit {
  readonly limit: number
  /** What the next healthy round adds. It doubles with each, so that new capacity is found quickly. */
  readonly growth: number
  /** The mean latency of the service when it is not overloaded, once a round has shown it. */
  readonly unloaded: number | undefined
  /** The standard deviation of the latencies in that round. That of a slow round would include the queueing itself. */
  readonly spread: number
  /** The limit of the last healthy round. */
  readonly healthyLimit: number
  readonly successesSinceOverload: number
  readonly round: Round
}

const MIN_ROUND = 10
/** A round that looks slow goes on until chance is ruled out, but for no more successes than this. */
const MAX_ROUND = 100
/** After an overload it tries more only once so many jobs have succeeded, which keeps refusals to about one in fifty. */
const CALM = 50
/** No timer could tell less. */
const NOISE_MS = 1
/** A cut aims a little under the service's capacity, so that the next round shows its unloaded latency. */
const HEADROOM = 0.9

const newRound = (since: number): Round => ({
  since,
  successes: 0,
  sum: 0,
  sumOfSquares: 0,
  wasInUse: false
})

const within = ({ min, max }: Bounds, limit: number): number => Math.min(Math.max(Math.floor(limit), min), max)

export const initialLimit = (bounds: Bounds, limit: number): AdaptiveLimit => ({
  limit: within(bounds, limit === Infinity ? bounds.min : limit),
  growth: 1,
  unloaded: undefined,
  spread: 0,
  healthyLimit: 0,
  successesSinceOverload: Infinity,
  round: newRound(-Infinity)
})

export function observe(bounds: Bounds, state: AdaptiveLimit, observation: Observation): AdaptiveLimit {
  switch (observation._tag) {
    case 'LimitInUse':
      return { ...state, round: { ...state.round, wasInUse: true } }
    case 'Overloaded':
      // Each job that the service could not take gives up its slot, which leaves as many as it could.
      return { ...state, limit: within(bounds, state.limit - 1), growth: 1, successesSinceOverload: 0 }
    case 'Succeeded':
      return succeeded(bounds, { ...state, successesSinceOverload: state.successesSinceOverload + 1 }, observation)
  }
}

function succeeded(bounds: Bounds, state: AdaptiveLimit, { at, ran }: { at: number; ran: number }): AdaptiveLimit {
  const { limit, round } = state
  if (at - ran <= round.since) return state
  const successes = round.successes + 1
  const longer = { ...round, successes, sum: round.sum + ran, sumOfSquares: round.sumOfSquares + ran ** 2 }
  const mean = longer.sum / successes
  const spread = Math.sqrt(Math.max(longer.sumOfSquares / successes - mean ** 2, 0))
  const margin = 2 / Math.sqrt(successes)
  const isSlow = (latency: number): boolean => latency > (state.unloaded ?? Infinity) * bounds.tolerance + NOISE_MS
  const isInDoubt = isSlow(mean) && !isSlow(mean - 1.5 * margin * state.spread) && successes < MAX_ROUND
  if (successes < Math.max(limit, MIN_ROUND) || isInDoubt) return { ...state, round: longer }
  // The unloaded latency is the least of many means, so each is taken a little high.
  const judged = isSlow(mean)
    ? afterSlowRound(bounds, state, mean)
    : afterHealthyRound(bounds, state, mean + margin * spread, spread)
  const next = within(bounds, judged.limit)
  return { ...judged, limit: next, round: newRound(next === limit ? round.since : at) }
}

function afterSlowRound({ min }: Bounds, state: AdaptiveLimit, latency: number): AdaptiveLimit {
  const { limit, unloaded = latency } = state
  // If even the least limit does not help, the service is simply slower than it was.
  if (limit === min) return { ...state, unloaded: latency, limit: state.healthyLimit / 2, healthyLimit: 0 }
  // A service that queues the excess is slower in proportion to it.
  return { ...state, limit: (limit * HEADROOM * unloaded) / latency, growth: 1 }
}

function afterHealthyRound({ max }: Bounds, state: AdaptiveLimit, latency: number, spread: number): AdaptiveLimit {
  const { limit, growth, unloaded, round } = state
  const healthy = {
    ...state,
    ...(latency < (unloaded ?? Infinity) && { unloaded: latency, spread }),
    healthyLimit: limit
  }
  if (!round.wasInUse || state.successesSinceOverload < Math.max(limit, CALM)) return healthy
  // At the most from the very start, it could never learn whether less would be quicker.
  if (unloaded === undefined && limit === max) return { ...healthy, limit: limit / 2, growth: Math.ceil(limit / 4) }
  return { ...healthy, limit: limit + growth, growth: Math.min(growth * 2, Math.ceil((limit + growth) / 2)) }
}
