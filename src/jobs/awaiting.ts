import type { Either } from 'fp-ts/lib/Either.js'
import type { Cancelled } from '../errors'
import { currentScope } from '../runtime/context'
import { waitIn } from '../runtime/waiting'

/**
 * How a dispatcher's caller waits: until `answer` is called, or until its scope is cancelled, which calls the function
 * that `begin` returns. It opens no scope, so a process that only sends jobs pays for none.
 */
export const awaitAnswer = <E, A>(
  begin: (answer: (result: Either<E, A>) => void) => (() => void) | void
): Promise<Either<E | Cancelled, A>> => waitIn(currentScope(), begin)
