import { numberRule, type Rule } from './rule'
import { parseQuantity, type Parsed } from './text'

/** Milliseconds, or a number with a unit, such as `'250ms'`, `'1.5s'`, `'2m'`, `'1h'` or `'7d'`. */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`

const UNITS: ReadonlyArray<readonly [RegExp, number]> = [
  [/^(|ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000]
]

// `withTimeout('2s')` is often built once for each request, and a program has only a few such strings.
const REMEMBERED = 64
const remembered = new Map<string, Parsed>()

function parseDuration(text: string): Parsed {
  let parsed = remembered.get(text)
  if (parsed === undefined) {
    parsed = parseQuantity(text, (unit) => UNITS.find(([spelling]) => spelling.test(unit))?.[1])
    if (remembered.size === REMEMBERED) remembered.clear()
    remembered.set(text, parsed)
  }
  return parsed
}

const durationRule = (range: string, test: (ms: number) => boolean): Rule<number> =>
  numberRule(`${range}, such as 500 (milliseconds), "1.5s", "2m", "1h" or "1d"`, test, parseDuration)

export const anyDuration = /* @__PURE__ */ durationRule('a duration of 0 or more', (ms) => ms >= 0)
export const timeoutDuration = /* @__PURE__ */ durationRule('a duration above 0 or Infinity', (ms) => ms > 0)
export const delayDuration = /* @__PURE__ */ durationRule(
  'a finite duration of 0 or more',
  (ms) => ms >= 0 && ms < Infinity
)
export const windowDuration = /* @__PURE__ */ durationRule('a finite duration above 0', (ms) => ms > 0 && ms < Infinity)

/** The milliseconds in a duration that has passed its check. */
export function millis(duration: Duration): number
export function millis(duration: Duration | undefined): number | undefined
export function millis(duration: Duration | undefined): number | undefined {
  if (typeof duration !== 'string') return duration
  const parsed = parseDuration(duration)
  return 'value' in parsed ? Number(parsed.value) : NaN
}
