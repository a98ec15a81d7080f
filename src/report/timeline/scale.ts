// Time along the picture.
import { formatCount } from '../format'
import type { Span } from './history'

export interface Scale {
  readonly left: number
  readonly width: number
  readonly xOf: (time: number) => number
  readonly ticks: ReadonlyArray<{ readonly x: number; readonly text: string }>
}

const LEAST_TICK_GAP = 72

/** A unit serves from `least` of it on, so that no tick falls at a fifth of an hour. */
const UNITS = [
  { name: 'd', ms: 86_400_000, least: 6 },
  { name: 'h', ms: 3_600_000, least: 6 },
  { name: 'm', ms: 60_000, least: 6 },
  { name: 's', ms: 1000, least: 1.5 },
  { name: 'ms', ms: 1, least: 0 }
]

/** The least of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least))
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10)
}

export function scaleOf({ from, to }: Span, left: number, width: number): Scale {
  const length = Math.max(to - from, 1)
  const unit = UNITS.find(({ ms, least }) => length >= least * ms) ?? UNITS[UNITS.length - 1]
  const step = roundStep((length / unit.ms / width) * LEAST_TICK_GAP)
  const xOf = (time: number): number => left + ((time - from) / length) * width
  const ticks = Array.from({ length: Math.floor(length / unit.ms / step + 1e-9) + 1 }, (_, index) => {
    const amount = Number((index * step).toPrecision(12))
    const text = index === 0 ? '0' : `${Number.isInteger(amount) ? formatCount(amount) : amount}${unit.name}`
    return { x: xOf(from + amount * unit.ms), text }
  })
  return { left, width, xOf, ticks }
}
