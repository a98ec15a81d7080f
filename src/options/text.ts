// Settings as people write them in JSON or the environment.

/** Text that was understood, or not, with the cause if there is more to say than "no". */
export type Parsed = { readonly value: unknown } | { readonly cause: string | undefined }

const QUANTITY = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|\+?infinity)\s*([a-z]*)$/
// One thousand in half of Europe, and one elsewhere.
const DOT_AS_GROUPING = /^[+-]?[1-9]\d{0,2}\.\d{3}$/

/** A number and the unit after it. `scaleOf` gives a unit's factor, or undefined if it is not known. */
export function parseQuantity(text: string, scaleOf: (unit: string) => number | undefined): Parsed {
  const plain = text.trim().toLowerCase()
  if (plain === '') return { cause: 'it is empty' }
  if (/\d,\d/.test(plain))
    return { cause: 'a comma is ambiguous: write decimals with a point, and thousands with nothing' }
  if (DOT_AS_GROUPING.test(plain)) return { cause: 'the point is ambiguous: it may mark decimals or thousands' }
  const [, digits, unit] = QUANTITY.exec(plain) ?? []
  if (digits === undefined) return { cause: undefined }
  const scale = scaleOf(unit)
  if (scale === undefined) return { cause: `"${unit.slice(0, 20)}" is not a unit that fits here` }
  const amount = digits.endsWith('infinity') ? Infinity : Number(digits)
  // Rounded, or 1.1 s would be 1100.0000000000002 ms. Adding zero turns -0 into 0.
  return {
    value: (scale === 1 || Number.isInteger(amount) ? amount * scale : Number((amount * scale).toPrecision(15))) + 0
  }
}

export const parseNumber = (text: string): Parsed => parseQuantity(text, (unit) => (unit === '' ? 1 : undefined))

export function parseBoolean(text: string): Parsed {
  const plain = text.trim().toLowerCase()
  if (/^(true|yes|on|1)$/.test(plain)) return { value: true }
  if (/^(false|no|off|0)$/.test(plain)) return { value: false }
  return { cause: plain === '' ? 'it is empty' : undefined }
}
