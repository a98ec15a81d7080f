// Bundled into the test page, where the tests' functions get it as their argument.
export { pipe } from 'fp-ts/function'
export * as TE from 'fp-ts/TaskEither'
export * as S from 'fp-ts-scheduler'
import type { Either } from 'fp-ts/Either'

/** A result that survives the trip out of the page: the value, or the error's name. */
export const plain = (result: Either<unknown, unknown>): unknown =>
  result._tag === 'Right' ? result.right : result.left instanceof Error ? result.left.name : result.left

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms))
