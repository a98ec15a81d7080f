import { numberRule, type Rule } from './rule'
import { parseQuantity, type Parsed } from './text'

/** Milliseconds, or a number with a unit, such as `'250ms'`, `'1.5s'`, `'2m'`, `'1h'` or `'7d'`. */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`

const UNITS: ReadonlyArray<readonly [RegExp, number]> = [
  [/^(|ms|msecs?|millis|milliseconds?)$/, 1],
  [/^(s|secs?|seconds?)$/, 1000],
  [/^(m|mins?|minutes?)$/, 60_000],
  [/^(h|hrs?|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
  [/^(w|wks?|weeks?)$/, 604_800_000]
]

const scaleOf = (unit: string): number | undefined => UNITS.find(([spelling]) => spelling.test(unit))?.[1]

const ISO = /^p(?=.)((?:[\d.,]+[ymwd])*)(?:t((?:[\d.,]+[hms])+))?$/
const CALENDAR_UNIT = /\d\s*(mos?|mths?|months?|y|yrs?|years?)(?![a-z])/
// A unit's last letter, but not the "e" of 1e3, and what may stand between it and the next number.
const END_OF_PART = /([a-df-z]|minute)(?:\s*,\s*|\s+and\s+|\s*)(?=\.?\d)/g

/** One quantity, or several from the largest unit down, as in "1h 30m" and "PT1H30M". */
function parseText(text: string): Parsed {
  const plain = text.trim().toLowerCase()
  const [, days, time = ''] = ISO.exec(plain) ?? []
  if (CALENDAR_UNIT.test(plain) || /[ym]/.test(days ?? ''))
    return { cause: 'months and years have no fixed length: give days or weeks' }
  const parts = (days === undefined ? plain : days + time).replace(END_OF_PART, '$1\0').split('\0')
  if (parts.length === 1) return parseQuantity(parts[0], scaleOf)
  let total = 0
  let last = Infinity
  for (const part of parts) {
    const unit = /^[\d.,]+\s*([a-z]+)$/.exec(part)?.[1]
    if (unit === undefined)
      return { cause: /^\d+$/.test(part) && last < Infinity ? 'the last part has no unit' : undefined }
    const scale = scaleOf(unit) ?? 0
    if (scale === 0 && parts.at(-1)?.match(/\d$/)) return { cause: undefined }
    const parsed = parseQuantity(part, scaleOf)
    if ('cause' in parsed) return parsed
    if (scale >= last) return { cause: 'the units must go from the largest down, each once' }
    last = scale
    total += Number(parsed.value)
  }
  return { value: total }
}

// `withTimeout('2s')` is often built once for each request, and a program has only a few such strings.
const REMEMBERED = 64
const remembered = new Map<string, Parsed>()

function parseDuration(text: string): Parsed {
  let parsed = remembered.get(text)
  if (parsed === undefined) {
    parsed = parseText(text)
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
