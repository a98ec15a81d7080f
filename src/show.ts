const LONGEST = 60

/** A short rendering of any value for an error message. It calls none of the value's methods. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > LONGEST ? `${value.slice(0, LONGEST)}…` : value)
  if (typeof value === 'bigint') return `${value}n`
  if (typeof value === 'function') return 'a function'
  if (typeof value !== 'object' || value === null) return String(value)
  if (value instanceof Promise) return 'a promise'
  return Array.isArray(value) ? 'an array' : 'an object'
}

/** The one wording for a value that will not do. */
export const mismatch = (name: string, expected: string, value: unknown, cause?: string): string =>
  `${name}: expected ${expected}, but got ${show(value)}${cause === undefined ? '' : ` (${cause})`}`
