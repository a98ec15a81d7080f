// Results as short text: `a` for Right('a'), `!a` for Left('a'), `!Timeout` for one of the library's errors.
import * as E from 'fp-ts/Either'
import type * as S from 'fp-ts-scheduler'
import { now } from './time'

export type Result = E.Either<unknown, unknown>

function text(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(text).join(' ')}]`
  if (typeof value !== 'object' || value === null) return String(value)
  if (value instanceof Error) return value.name
  if ('_tag' in value && (value._tag === 'Left' || value._tag === 'Right')) return brief(value as Result)
  const fields = Object.entries(value).map(([name, field]) => `${name}:${text(field)}`)
  return `{${fields.join(' ')}}`
}

export const brief = (result: Result): string => (E.isLeft(result) ? `!${text(result.left)}` : text(result.right))

/** Runs the tasks together, and gives each one's result and the time it came: `a@100 !Timeout@50`. */
export const outcomes = async (...tasks: ReadonlyArray<() => Promise<Result>>): Promise<string> =>
  (await Promise.all(tasks.map(async (task) => `${brief(await task())}@${now()}`))).join(' ')

export const resultsOf = (...jobs: ReadonlyArray<S.Job>): Promise<string> => outcomes(...jobs.map((job) => job.result))

export async function errorOf<Error>(task: () => Promise<E.Either<Error, unknown>>): Promise<Error> {
  const result = await task()
  if (E.isRight(result)) throw new Error(`Expected a Left, but got ${brief(result)}`)
  return result.left
}

export async function valueOf<A>(task: () => Promise<E.Either<unknown, A>>): Promise<A> {
  const result = await task()
  if (E.isLeft(result)) throw new Error(`Expected a Right, but got ${brief(result)}`, { cause: result.left })
  return result.right
}

/** Subscribes, and gives a function that reads the events so far: `Started(a)@0 Idle@10`. */
export function recordEvents(queue: Pick<S.Queue, 'subscribe'>, ...tags: Array<S.QueueEvent['_tag']>): () => string {
  const seen: string[] = []
  queue.subscribe((event) => {
    const label = 'label' in event && event.label !== undefined ? `(${event.label})` : ''
    if (tags.length === 0 || tags.includes(event._tag)) seen.push(`${event._tag}${label}@${event.at}`)
  })()
  return () => seen.join(' ')
}

export const labelsOf = (queue: S.Queue): string =>
  queue
    .waiting()
    .map((job) => job.label)
    .join(' ')
