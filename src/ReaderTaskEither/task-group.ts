import type { IO } from 'fp-ts/lib/IO.js'
import type { ReaderTaskEither as RTE } from 'fp-ts/lib/ReaderTaskEither.js'
import * as S from '../index'
import { provide, type Reader } from './provide'

/** What the body of `withTaskGroup` is given. A forked reader gets the group's environment, `R`. */
export interface TaskGroup<E, R = unknown> {
  /** Adds a reader to the group. It never waits, so a reader may fork more. */
  readonly fork: <B>(reader: RTE<R, E | S.QueueError, B>, options?: NoInfer<S.JobOptions<E, B>>) => IO<S.Job<E, B>>
  /** Cancels every reader that has been forked so far. The body goes on. */
  readonly cancel: IO<void>
}

/** Runs `body` with a queue that owns its jobs. `R` is the environment that the forked readers need. */
export function withTaskGroup<E = never, R = unknown>(
  options?: S.QueueOptions
): <R2, E2, A>(body: (tasks: TaskGroup<E, R>) => RTE<R2, E2, A>) => RTE<R & R2, E | E2 | S.QueueError, A>
export function withTaskGroup(options?: S.QueueOptions): (body: never) => Reader {
  const inGroup = S.withTaskGroup<unknown>(options)
  return (body: (tasks: TaskGroup<unknown>) => unknown) => (env) =>
    inGroup(({ fork, cancel }) =>
      provide(env)(body({ fork: (reader, jobOptions) => fork(provide(env)(reader) as never, jobOptions), cancel }))
    )
}
