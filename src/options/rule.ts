import type { Either } from 'fp-ts/lib/Either.js'
import { InvalidOptions } from '../errors'
import { left, right } from '../result'
import { mismatch } from '../show'
import type { Parsed } from './text'

/** What one plain setting may be. Codecs are made from these; a lone argument is checked without io-ts. */
export interface Rule<A> {
  /** Completes "expected ...". */
  readonly expected: string
  readonly accepts: (value: unknown) => value is A
  readonly parse?: (text: string) => Parsed
}

export function applyRule<A>({ expected, accepts, parse }: Rule<A>, name: string, input: unknown): Either<string, A> {
  if (accepts(input)) return right(input)
  const parsed = (typeof input === 'string' && parse?.(input)) || { cause: undefined }
  if ('cause' in parsed) return left(mismatch(name, expected, input, parsed.cause))
  return accepts(parsed.value) ? right(parsed.value) : left(mismatch(name, expected, input))
}

export function readArgument<A>(rule: Rule<A>, name: string, input: unknown): Either<InvalidOptions, A> {
  const read = applyRule(rule, name, input)
  return read._tag === 'Left' ? left(new InvalidOptions([read.left])) : read
}

export const numberRule = (
  expected: string,
  test: (n: number) => boolean,
  parse: Rule<number>['parse']
): Rule<number> => ({
  expected,
  accepts: (value): value is number => typeof value === 'number' && test(value),
  parse
})

export const functionRule = <F>(): Rule<F> => ({
  expected: 'a function',
  accepts: (value): value is F => typeof value === 'function'
})
