// JSON.stringify changes a Date, NaN or a Map in silence, and has no limits. This refuses both, with the path.
import type { Either } from 'fp-ts/lib/Either.js'
import { left, right } from '../result'
import { mismatch, show } from '../show'

const DEEPEST = 256
const MOST_VALUES = 1_000_000
const MOST_CHARACTERS = 2 ** 24
const LONGEST_PATH = 12

function stepTo(key: string | number): string {
  if (/^\d{1,10}$/.test(`${key}`)) return `[${key}]`
  return /^[a-z_$][\w$]{0,59}$/i.test(`${key}`) ? `.${key}` : `[${show(key)}]`
}

/** As in `input.lines[2].count`. */
export const pathTo = (root: string, keys: ReadonlyArray<string | number>): string =>
  root +
  (keys.length > LONGEST_PATH ? `${keys.slice(0, LONGEST_PATH).map(stepTo).join('')}…` : keys.map(stepTo).join(''))

class Refusal {
  constructor(readonly problem: string) {}
}

const kindOf = (value: object): string => ({}).toString.call(value).slice('[object '.length, -1)

/**
 * A copy of the value, equal to what it would be after a trip through JSON, or the reason that there is none.
 * `undefined` may stand for the whole value, and a property set to it counts as absent.
 */
export function copyJson(whole: unknown, root: string): Either<string, unknown> {
  const keys: Array<string | number> = []
  let values = 0
  let characters = 0

  function text(value: string): string {
    characters += value.length
    if (characters > MOST_CHARACTERS) throw new Refusal(`${root}: holds more than ${MOST_CHARACTERS} characters`)
    return value
  }

  function member(key: string | number, value: unknown): unknown {
    if (keys.push(key) > DEEPEST)
      throw new Refusal(`${pathTo(root, keys)}: is circular, or nested more than ${DEEPEST} deep`)
    const copied = copy(value)
    keys.pop()
    return copied
  }

  function copy(value: unknown): unknown {
    if (++values > MOST_VALUES) throw new Refusal(`${root}: holds more than ${MOST_VALUES} values`)
    if (typeof value === 'string') return text(value)
    if (value === null || typeof value === 'boolean') return value
    // JSON has no -0.
    if (typeof value === 'number' && Number.isFinite(value)) return value + 0
    if (typeof value !== 'object') throw new Refusal(mismatch(pathTo(root, keys), 'JSON', value))
    if (Array.isArray(value)) return Array.from(value.values(), (item, index) => member(index, item))
    if (kindOf(value) !== 'Object' || typeof Reflect.get(value, 'toJSON') === 'function')
      throw new Refusal(mismatch(pathTo(root, keys), 'JSON', value, `its codec must encode this ${kindOf(value)}`))
    const present = Object.entries(value).filter(([, item]) => item !== undefined)
    return Object.fromEntries(present.map(([key, item]) => [text(key), member(key, item)]))
  }

  try {
    return right(whole === undefined ? whole : copy(whole))
  } catch (cause) {
    if (cause instanceof Refusal) return left(cause.problem)
    throw cause
  }
}
