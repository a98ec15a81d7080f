import * as Sorted from './collections/sorted'

/** At most `limit` units of cost may start within any `per` milliseconds. */
export interface Rate {
  readonly limit: number
  readonly per: number
}

interface Use {
  readonly at: number
  readonly cost: number
}

interface Window extends Rate {
  readonly uses: Sorted.Sorted<Use>
  readonly used: number
}

/** The rates and the spacing, with the past starts that still count against them. */
export interface Pace {
  readonly windows: ReadonlyArray<Window>
  readonly spacing: number
  readonly lastStartAt: number
}

// Ten costs of 0.1 must fit a limit of 1, though their sum in floating point may not.
const ROUNDING = 1e-9

const spend = ({ limit, per, uses, used }: Window, use: Use): Window => ({
  limit,
  per,
  uses: Sorted.append(uses, use),
  used: used + use.cost
})

function slide(window: Window, now: number): Window {
  const { limit, per } = window
  let { uses, used } = window
  let oldest = Sorted.first(uses)
  while (oldest !== undefined && oldest.at + per <= now) {
    used -= oldest.cost
    uses = Sorted.dropFirst(uses)
    oldest = Sorted.first(uses)
  }
  return uses === window.uses ? window : { limit, per, uses, used: oldest === undefined ? 0 : used }
}

/** A pace with new settings. The starts that the old one remembers still count. */
export function repace(
  old: Pace | undefined,
  rates: ReadonlyArray<Rate> | undefined,
  spacing: number | undefined
): Pace {
  const windows = old?.windows ?? []
  const longest = [...windows].sort((a, b) => b.per - a.per).at(0)
  const history = longest === undefined ? [] : Sorted.toArray(longest.uses)
  return {
    windows:
      rates?.map(({ limit, per }) => history.reduce(spend, { limit, per, uses: Sorted.empty, used: 0 })) ?? windows,
    spacing: spacing ?? old?.spacing ?? 0,
    lastStartAt: old?.lastStartAt ?? -Infinity
  }
}

/** Forgets the starts that have left their windows. */
export const slideTo = ({ windows, spacing, lastStartAt }: Pace, now: number): Pace => ({
  windows: windows.map((window) => slide(window, now)),
  spacing,
  lastStartAt
})

/** The limit that `cost` could never fit, if there is one. */
export const exceededLimit = (pace: Pace, cost: number): number | undefined =>
  pace.windows.find((window) => cost > window.limit)?.limit

/** No start of this cost is allowed before the time returned. If that is in the future, ask again then. */
export function notBefore(pace: Pace, cost: number): number {
  let time = pace.lastStartAt + pace.spacing
  for (const { limit, per, uses, used } of pace.windows) {
    const oldest = Sorted.first(uses)
    if (oldest !== undefined && cost > 0 && used + cost > limit + ROUNDING) time = Math.max(time, oldest.at + per)
  }
  return time
}

export const recordStart = ({ windows, spacing }: Pace, cost: number, now: number): Pace => ({
  windows: cost === 0 ? windows : windows.map((window) => spend(slide(window, now), { at: now, cost })),
  spacing,
  lastStartAt: now
})
