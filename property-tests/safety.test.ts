// The checks that users get, on a real queue under random workloads.
import { deepStrictEqual, ok } from 'node:assert'
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import * as N from 'fp-ts/number'
import * as Ord from 'fp-ts/Ord'
import * as S from 'fp-ts-scheduler'
import {
  arbitraryQueueOptions,
  arbitraryWorkload,
  assertLaws,
  disciplineProperty,
  laws,
  simulateWorkload,
  type Law
} from 'fp-ts-scheduler/testing'
import { law } from './runs'

/** Each law gets options in which its own limit is set, and so different runs from the others. */
const holds = (check: Law, ...required: Array<keyof S.QueueOptions>) =>
  fc.asyncProperty(
    arbitraryWorkload(),
    arbitraryQueueOptions().filter((options) => required.every((name) => name in options)),
    async (workload, options) => assertLaws((await simulateWorkload(workload, options)).recording, [check])
  )

law('no more jobs hold a slot than the concurrency', 40, holds(laws.withinConcurrency, 'concurrency'))
law('no sliding window holds more cost than its rate allows', 40, holds(laws.withinRate, 'rate'))
law('starts are never closer than the spacing', 40, holds(laws.startsSpaced, 'spacing'))
law(
  'no more jobs wait than the capacity, and none is refused while there is room',
  40,
  holds(laws.withinCapacity, 'capacity')
)
law('nothing starts during a pause', 40, holds(laws.noStartWhilePaused))
law('jobs with one key run one at a time, in arrival order', 40, holds(laws.keysInOrder))
law('no job starts while one of higher priority could', 40, holds(laws.higherPriorityFirst, 'concurrency'))
law('jobs of equal priority start in arrival order', 40, holds(laws.tiesInArrivalOrder, 'concurrency'))
law('every job has exactly one outcome', 40, holds(laws.exactlyOneOutcome))
law('no accepted job fails without a start', 40, holds(laws.noJobDropped))
law('events follow their grammar', 40, holds(laws.eventGrammar))
law('no slot idles while a job is eligible', 40, holds(laws.noIdleSlot))

law(
  'every caller gets the outcome that the events report, and the queue ends idle with no timer',
  60,
  fc.asyncProperty(arbitraryWorkload(), arbitraryQueueOptions(), async ({ jobs, pauses }, options) => {
    const numbered = jobs.map((job, data) => ({ ...job, options: { ...job.options, data } }))
    const { result, recording, pendingTimers } = await simulateWorkload({ jobs: numbered, pauses }, options)
    const reported: Array<E.Either<unknown, unknown>> = []
    for (const event of recording.events) {
      if ('value' in event) reported[Number(event.data)] = E.right(event.value)
      if ('error' in event) reported[Number(event.data)] = E.left(event.error)
    }
    deepStrictEqual({ result, pendingTimers }, { result: E.right(reported), pendingTimers: 0 })
    const tags = recording.events.map(({ _tag }) => _tag)
    ok(tags.lastIndexOf('Idle') >= tags.lastIndexOf('Enqueued'), 'no Idle follows the last job')
  })
)

const data = fc.nat(3)
const byData = Ord.contramap((job: S.WaitingJob<number>) => job.data)(N.Ord)

law('byPriority keeps the contract of a discipline', 20, disciplineProperty(S.byPriority))
law('lifo keeps the contract of a discipline', 20, disciplineProperty(S.lifo))
law('byOrd keeps the contract of a discipline', 20, disciplineProperty(S.byOrd(byData), { data }))
law(
  'roundRobin keeps the contract of a discipline',
  20,
  disciplineProperty(
    S.roundRobin<number>((job) => job.data),
    { data }
  )
)

/** The order in which jobs with this data start, if all are there before the first does. */
async function startingOrder(discipline: S.Discipline, given: number[]): Promise<unknown[]> {
  const jobs = given.map((data) => ({ at: 0, takes: 1, options: { data } }))
  const { recording } = await simulateWorkload({ jobs }, { discipline, concurrency: 1, paused: true })
  return recording.events.flatMap((event) => (event._tag === 'Started' ? [event.data] : []))
}

law(
  'byOrd starts jobs as a sort would',
  20,
  fc.asyncProperty(fc.array(data), async (given) =>
    deepStrictEqual(await startingOrder(S.byOrd(byData), given), [...given].sort(N.Ord.compare))
  )
)

law(
  'roundRobin deals one job from each group in turn',
  20,
  fc.asyncProperty(fc.array(data), async (given) => {
    const size = (group: number) => given.filter((other) => other === group).length
    const dealt = given.flatMap((_, round) => [...new Set(given)].filter((group) => size(group) > round))
    deepStrictEqual(
      await startingOrder(
        S.roundRobin<number>((job) => job.data),
        given
      ),
      dealt
    )
  })
)
