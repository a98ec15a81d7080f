// A job's input, output and error, to JSON and back.
import type { Either } from 'fp-ts/lib/Either.js'
import type * as t from 'io-ts'
import { describe } from '../errors'
import { left, right } from '../result'
import { mismatch } from '../show'
import type { AnyJobDefinition } from './definition'
import { InvalidPayload } from './errors'
import { copyJson, pathTo } from './json'

const MOST_PROBLEMS = 10
const LONGEST_NAME = 80

/** One line for each path that is wrong. The members of a union fail at one path, and share a line. */
export function explain(errors: t.Errors, root: string): string[] {
  const byPath = new Map<string, { readonly first: t.ValidationError; readonly expected: Set<string> }>()
  for (const error of errors) {
    const { context } = error
    // A step into a union or an intersection has a key, but stays at the same value.
    const steps = context.filter(({ actual }, depth) => depth > 0 && actual !== context[depth - 1].actual)
    const path = pathTo(
      root,
      steps.map(({ key }) => key)
    )
    if (!byPath.has(path) && byPath.size === MOST_PROBLEMS) break
    const problem = byPath.get(path) ?? { first: error, expected: new Set() }
    const name = context.at(-1)?.type.name ?? 'another value'
    problem.expected.add(name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name)
    byPath.set(path, problem)
  }
  return [...byPath].map(([path, { first, expected }]) =>
    mismatch(path, [...expected].join(' or '), first.value, first.message)
  )
}

type Part = 'input' | 'output' | 'error'

/** A value in both its forms. They share nothing with what was given, which may change later. */
export interface Payload<A = unknown> {
  readonly json: unknown
  readonly value: A
}

function check(job: AnyJobDefinition, part: Part, encoded: () => unknown): Either<InvalidPayload, Payload> {
  const refuse = (...problems: string[]): Either<InvalidPayload, never> => left(new InvalidPayload(job.name, problems))
  try {
    const json = copyJson(encoded(), part)
    if (json._tag === 'Left') return refuse(json.left)
    const value = job[part].decode(json.right)
    return value._tag === 'Left'
      ? refuse(...explain(value.left, part))
      : right({ json: json.right, value: value.right })
  } catch (cause) {
    // An io-ts codec throws when it is asked to encode a value that is not of its type.
    return refuse(`${part}: does not fit its codec, which threw: ${describe(cause)}`)
  }
}

export const decode = <Job extends AnyJobDefinition, P extends Part>(
  job: Job,
  part: P,
  json: unknown
): Either<InvalidPayload, Payload<Job[P]['_A']>> => check(job, part, () => json)

/** It decodes too, so that whatever is sent can be read. */
export const encode = (job: AnyJobDefinition, part: Part, value: unknown): Either<InvalidPayload, Payload> =>
  check(job, part, () => job[part].encode(value))
