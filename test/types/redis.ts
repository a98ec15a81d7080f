import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import type { IOEither } from 'fp-ts/IOEither'
import type { TaskEither } from 'fp-ts/TaskEither'
import type * as S from 'fp-ts-scheduler'
import * as R from 'fp-ts-scheduler/redis'
import { task, typeOf } from './expect'

interface Answer {
  readonly tokens: number
}

declare const limiter: R.Limiter
declare const ask: TaskEither<'refused', Answer>
declare const other: TaskEither<'refused', string>

type Failure = 'refused' | S.QueueError | S.Unavailable

typeOf(R.makeLimiter({ connection: 'redis://host', name: 'api' })).is<IOEither<S.InvalidOptions, R.Limiter>>()
task(pipe(ask, limiter.run)).is<Failure, Answer>()
task(pipe(ask, limiter.runWith({ cost: 2, slots: 2, group: 'a' }))).is<Failure, Answer>()
task(pipe(ask, limiter.runWith({ finalCost: (outcome) => (E.isLeft(outcome) ? 0 : 1) }))).is<Failure, Answer>()
task(limiter.holdFor('1s')).is<S.Unavailable | S.Fault, void>()
task(limiter.stats).is<S.Unavailable | S.Fault, R.LimiterStats>()

const metered = limiter.runWith({
  finalCost: (outcome: E.Either<unknown, Answer>) => (E.isLeft(outcome) ? 0 : outcome.right.tokens)
})
task(metered(ask)).is<Failure, Answer>()

// @ts-expect-error Its finalCost could not read this task's value.
metered(other)

// @ts-expect-error A key would promise an order across processes.
limiter.runWith({ key: 'a' })

// @ts-expect-error There is no default connection.
R.unsafeMakeLimiter({ name: 'api' })
