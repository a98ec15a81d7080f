import type { Option } from 'fp-ts/lib/Option.js'
import { none, some } from '../result'

const SECONDS = /^\d+(\.\d+)?$/
const TEN_YEARS = 10 * 365 * 86_400
// As seconds this would be the year 5138, and as milliseconds it is 1973.
const FIRST_IN_MILLIS = 1e11
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ')
const TIME = /(?<hour>[01]\d|2[0-3]):(?<minute>[0-5]\d):(?<second>[0-5]\d|60)/.source

// HTTP's three forms of a date, all in GMT. `Date.parse` would read the last as local time, and "-5" as a day in 2001.
const DATES = /* @__PURE__ */ [
  `^[a-z]+, +(?<day>\\d\\d?)[ -](?<month>[a-z]{3})[ -](?<year>\\d{4}|\\d\\d) +${TIME} +(gmt|utc|\\+0000)$`,
  `^[a-z]{3} +(?<month>[a-z]{3}) +(?<day>\\d\\d?) +${TIME} +(?<year>\\d{4})$`
].map((form) => new RegExp(form))

/** A year of two digits is the latest such that is at most fifty years away. */
function fullYear(digits: string): number {
  const latest = new Date().getUTCFullYear() + 50
  return digits.length === 4 ? Number(digits) : latest - ((latest - Number(digits)) % 100)
}

function timeOf(text: string): number | undefined {
  const parts = DATES.map((form) => form.exec(text)?.groups).find(Boolean)
  if (parts === undefined || !MONTHS.includes(parts.month)) return undefined
  const midnight = Date.UTC(fullYear(parts.year), MONTHS.indexOf(parts.month), Number(parts.day))
  if (new Date(midnight).getUTCDate() !== Number(parts.day)) return undefined
  return midnight + ((Number(parts.hour) * 60 + Number(parts.minute)) * 60 + Number(parts.second)) * 1000
}

/** Some servers send the time at which to retry, and not the wait. */
function waitFor(number: number): number {
  if (number < TEN_YEARS) return Math.round(number * 1000)
  return Math.round(number < FIRST_IN_MILLIS ? number * 1000 : number) - Date.now()
}

/**
 * The milliseconds that a `Retry-After` header asks for, in seconds or as an HTTP date. A number of ten years or more
 * is read as a Unix time, in seconds or milliseconds. A time in the past is 0.
 * It is `None` if the header is missing or cannot be read.
 *
 * @example
 * pipe(retryAfter(response.headers.get('retry-after')), O.getOrElse(() => 1000))
 */
export function retryAfter(header: string | null | undefined): Option<number> {
  const text = typeof header === 'string' ? header.trim().toLowerCase() : ''
  const ms = SECONDS.test(text) ? waitFor(Number(text)) : (timeOf(text) ?? NaN) - Date.now()
  return Number.isFinite(ms) ? some(Math.max(ms, 0)) : none
}
