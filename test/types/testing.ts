import * as fc from 'fast-check'
import type { Either } from 'fp-ts/Either'
import type { IO } from 'fp-ts/IO'
import type { TaskEither } from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import * as Testing from 'fp-ts-scheduler/testing'
import { task, typeOf } from './expect'

declare const fetchCount: TaskEither<'down', number>
declare const queue: S.Queue
declare const recording: Testing.Recording
declare const bySize: S.Discipline<ReadonlyArray<S.WaitingJob<number>>, S.WaitingJob<number>>

typeOf(Testing.simulate(fetchCount).then(({ result }) => result)).is<
  Promise<Either<'down' | S.Fault | Testing.Stuck | Testing.Endless, number>>
>()

// @ts-expect-error: a promise is running already, on real time
void Testing.simulate(fetchCount())

task(Testing.plannedTask({ at: 0, takes: 1 })).is<'failed' | S.Fault, 'succeeded'>()

typeOf(Testing.record(queue, { concurrency: 1 })).is<IO<Testing.Recorder>>()
typeOf(Testing.laws.keysInOrder(recording)).is<ReadonlyArray<Testing.Violation>>()
typeOf(Testing.arbitraryQueueOptions()).is<fc.Arbitrary<S.QueueOptions>>()
typeOf(Testing.arbitraryWorkload()).is<fc.Arbitrary<Testing.Workload>>()

// @ts-expect-error: no such law
void Testing.laws.fairness

typeOf(fc.assert(Testing.disciplineProperty(S.lifo))).is<Promise<void>>()
void Testing.disciplineProperty(bySize, { data: fc.nat() })

// @ts-expect-error: the discipline reads numbers
void Testing.disciplineProperty(bySize, { data: fc.string() })
