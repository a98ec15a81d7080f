// Builds io-ts codecs whose errors are whole sentences. `t.partial` would pass a misspelt key, `t.exact` would drop
// it silently, and `t.number` accepts NaN.
import type { Either } from 'fp-ts/lib/Either.js'
import * as t from 'io-ts'
import { InvalidOptions } from '../errors'
import { left } from '../result'
import { mismatch, show } from '../show'
import type { Duration } from './duration'
import { nearest } from './nearest'
import { applyRule, type Rule } from './rule'

export const pathOf = (context: t.Context): string =>
  context
    .slice(1)
    .map(({ key }, depth) => (/^\d+$/.test(key) ? `[${key}]` : depth === 0 ? key : `.${key}`))
    .join('') || context[0].type.name

export const setting = <A>(rule: Rule<A>, name: string = rule.expected, is: t.Is<A> = rule.accepts): t.Type<A> =>
  new t.Type<A>(
    name,
    is,
    (input, context) => {
      if (rule.accepts(input)) return t.success(input)
      const read = applyRule(rule, pathOf(context), input)
      return read._tag === 'Left' ? t.failure(input, context, read.left) : read
    },
    t.identity
  )

const DURATION_LITERAL = /^\d+(\.\d+)?(ms|s|m|h|d)$/

/** Decodes to milliseconds. */
export const duration = (rule: Rule<number>): t.Type<Duration> =>
  setting<Duration>(
    rule,
    'Duration',
    (value): value is Duration =>
      rule.accepts(value) ||
      (typeof value === 'string' && DURATION_LITERAL.test(value) && applyRule(rule, '', value)._tag === 'Right')
  )

/** Like `t.union`, but only the codec that `choose` picks gets to explain a failure. */
export const either = <A, B>(a: t.Type<A>, b: t.Type<B>, chooseA: (input: unknown) => boolean): t.Type<A | B> =>
  new t.Type<A | B>(
    `${a.name} | ${b.name}`,
    (input): input is A | B => (chooseA(input) ? a : b).is(input),
    (input, context) => (chooseA(input) ? a : b).validate(input, context),
    t.identity
  )

/** As `t.readonlyArray`, whose `is` would pass over a hole. */
export function listOf<A>(item: t.Type<A>): t.Type<ReadonlyArray<A>> {
  const { name, validate } = t.readonlyArray(item)
  return new t.Type(
    name,
    (input): input is A[] => Array.isArray(input) && [...input].every(item.is),
    (input, context) =>
      Array.isArray(input)
        ? validate([...input], context)
        : t.failure(input, context, mismatch(pathOf(context), 'an array', input)),
    t.identity
  )
}

export type Fields<O> = { readonly [Name in keyof O]-?: t.Type<Exclude<O[Name], undefined>> }

interface Demands<O> {
  readonly required?: ReadonlyArray<keyof O & string>
  /** The options to name when what was given is no object. Default: all. */
  readonly chief?: ReadonlyArray<keyof O & string>
  /** A problem with the options taken together. */
  readonly conflict?: (options: O) => string | undefined
}

// The tag rules out arrays, maps and promises, whose entries would be passed over in silence.
const isRecord = (input: unknown): input is Record<string, unknown> =>
  typeof input === 'object' &&
  input !== null &&
  (input.constructor === Object || {}.toString.call(input) === '[object Object]')

/** An options object: no unknown keys, and a key set to `undefined` counts as absent. */
export function options<O>(
  name: string,
  fields: Fields<O>,
  { required = [], chief, conflict }: Demands<O> = {}
): t.Type<O> {
  const codecs = new Map<string, t.Mixed>(Object.entries(fields))
  const names = [...codecs.keys()]

  const isAbsent = (key: string, value: unknown): boolean => value === undefined && !required.includes(key as never)

  function is(input: unknown): input is O {
    if (!isRecord(input)) return false
    for (const key in input) if (!codecs.has(key) && input[key] !== undefined) return false
    for (const [key, codec] of codecs) if (!isAbsent(key, input[key]) && !codec.is(input[key])) return false
    return conflict?.(input as O) === undefined
  }

  function unknownKey(key: string, value: unknown, context: t.Context): t.ValidationError {
    const guess = nearest(key, names)
    const place = context.length > 1 ? `${pathOf(context)}: ` : ''
    const advice = guess === undefined ? `the options are ${names.join(', ')}` : `did you mean "${guess}"?`
    const message = `${place}unknown option ${show(key)}, set to ${show(value)} (${advice})`
    return { value, context: t.appendContext(context, key, t.unknown, value), message }
  }

  function validate(input: unknown, context: t.Context): t.Validation<O> {
    if (!isRecord(input))
      return t.failure(
        input,
        context,
        mismatch(pathOf(context), `an object with ${(chief ?? names).join(', ')}`, input)
      )
    const errors: t.Errors = []
    const output: Record<string, unknown> = {}
    for (const key in input)
      if (!codecs.has(key) && input[key] !== undefined) errors.push(unknownKey(key, input[key], context))
    // By name and once each, since a field may be inherited or a getter.
    for (const key of names) {
      const value = input[key]
      if (isAbsent(key, value)) continue
      const codec = codecs.get(key) as t.Mixed
      const read = codec.validate(value, t.appendContext(context, key, codec, value))
      if (read._tag === 'Left') for (const error of read.left) errors.push(error)
      else output[key] = read.right
    }
    if (errors.length > 0) return t.failures(errors)
    const problem = conflict?.(output as O)
    return problem === undefined ? t.success(output as O) : t.failure(input, context, problem)
  }

  return new t.Type<O>(name, is, validate, t.identity)
}

/** Checks options, and gives a copy that no later change to the input can reach. */
export function read<O>(codec: t.Type<O>, input: unknown): Either<InvalidOptions, O> {
  const decoded = codec.decode(input)
  if (decoded._tag === 'Right') return decoded
  return left(new InvalidOptions(decoded.left.map((error) => error.message ?? pathOf(error.context))))
}
