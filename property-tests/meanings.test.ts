// Each combinator against a plainer way to say the same.
import { deepStrictEqual } from 'node:assert'
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as O from 'fp-ts/Option'
import * as RA from 'fp-ts/ReadonlyArray'
import * as T from 'fp-ts/Task'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { simulate } from 'fp-ts-scheduler/testing'
import { between } from './generators/settings'
import {
  concurrency,
  outcomeOf,
  plan,
  plans,
  taskNoting,
  untiedPlans,
  type Plan,
  type TaskFor
} from './generators/tasks'
import { law } from './runs'

type AnyTask = TE.TaskEither<unknown, unknown>
type Program = (taskFor: TaskFor) => AnyTask

async function observe(program: Program) {
  const starts: string[] = []
  return { ...(await simulate(program(taskNoting(starts)))), starts }
}

/** The same result, at the same time, from the same starts, with the same timers left. */
const same = async (one: Program, other: Program) => deepStrictEqual(await observe(one), await observe(other))

async function gives(program: Program, result: E.Either<unknown, unknown>, elapsed?: number): Promise<void> {
  const seen = await observe(program)
  deepStrictEqual([seen.result, seen.elapsed, seen.pendingTimers], [result, elapsed ?? seen.elapsed, 0])
}

const RUNS = 40
const byEnd = (all: Plan[]) => [...all].sort((a, b) => a.takes - b.takes)
const lastEnd = (all: Plan[]) => Math.max(0, ...all.map(({ takes }) => takes))
const errorName = TE.mapLeft((error: unknown) => (error instanceof Error ? error.name : error))

law(
  'all with concurrency 1 is TE.sequenceSeqArray',
  RUNS,
  fc.asyncProperty(plans, (all) =>
    same(
      (task) => S.all({ concurrency: 1 })(all.map(task)),
      (task) => TE.sequenceSeqArray(all.map(task))
    )
  )
)

law(
  'allSettled with no limit is T.sequenceArray',
  RUNS,
  fc.asyncProperty(plans, (all) =>
    same(
      (task) => S.allSettled()(all.map(task)),
      (task) => TE.fromTask(T.sequenceArray(all.map(task)))
    )
  )
)

law(
  'traverse is map and then all',
  RUNS,
  fc.asyncProperty(plans, concurrency, (all, concurrency) =>
    same(
      (task) => S.traverse(task, { concurrency })(all),
      (task) => S.all({ concurrency })(all.map(task))
    )
  )
)

law(
  'a limit on allSettled is a queue with that limit around each task',
  RUNS,
  fc.asyncProperty(
    plans,
    fc.record({ concurrency, spacing: between(0, 5), rate: fc.record({ limit: between(1, 4), per: between(1, 30) }) }),
    (all, limits) =>
      same(
        (task) => S.allSettled(limits)(all.map(task)),
        (task) => TE.fromTask(T.sequenceArray(all.map(task).map(S.unsafeMakeQueue(limits).run)))
      )
  )
)

law(
  'n slots finish when a greedy list schedule on n machines does',
  RUNS,
  fc.asyncProperty(plans, between(1, 4), (all, slots) => {
    const freeAt = new Array<number>(slots).fill(0)
    for (const { takes } of all) freeAt[freeAt.indexOf(Math.min(...freeAt))] += takes
    return gives(
      (task) => S.allSettled({ concurrency: slots })(all.map(task)),
      E.right(all.map(outcomeOf)),
      Math.max(...freeAt)
    )
  })
)

law(
  'an array, an iterator and an async iterator of the same items give the same',
  RUNS,
  fc.asyncProperty(plans, concurrency, async (all, concurrency) => {
    const over =
      (source: () => S.Source<Plan>): Program =>
      (task) =>
        S.partition(task, { concurrency })(source())
    const lazily = async function* () {
      yield* all
    }
    await same(
      over(() => all),
      over(() => all.values())
    )
    await same(
      over(() => all),
      over(lazily)
    )
  })
)

law(
  'forEach counts, and stream yields, the outcomes of allSettled',
  RUNS,
  fc.asyncProperty(plans, between(1, 4), async (all, concurrency) => {
    const outcomes = all.map(outcomeOf)
    const counts = { succeeded: RA.rights(outcomes).length, failed: RA.lefts(outcomes).length, duration: 0 }
    await gives(
      (task) =>
        pipe(
          all,
          S.forEach(task, { concurrency }),
          TE.map((summary) => ({ ...summary, duration: 0 }))
        ),
      E.right(counts)
    )
    await gives(
      (task) => async () => {
        const yielded = []
        for await (const outcome of S.stream(task, { concurrency })(all)) yielded.push(outcome)
        return E.right(yielded)
      },
      E.right(outcomes)
    )
  })
)

law(
  'race is the task that ends first',
  RUNS,
  fc.asyncProperty(untiedPlans.filter(RA.isNonEmpty), (all) => {
    const [first] = byEnd(all)
    return gives((task) => S.race()(all.map(task)), outcomeOf(first), first.takes)
  })
)

law(
  'any is the first task to succeed, or NotEnough once all have failed',
  RUNS,
  fc.asyncProperty(untiedPlans, (all) => {
    const first = byEnd(all).find(({ fails }) => !fails)
    return gives(
      (task) => errorName(S.any()(all.map(task))),
      first ? outcomeOf(first) : E.left('NotEnough'),
      first?.takes ?? lastEnd(all)
    )
  })
)

law(
  'every ends at the first false or Left, and is otherwise true',
  RUNS,
  fc.asyncProperty(untiedPlans, between(0, 10), (all, bad) => {
    const first = byEnd(all).find(({ fails, index }) => fails || index === bad)
    const result = first?.fails ? outcomeOf(first) : E.right(first === undefined)
    return gives(
      (task) => S.every((value: number) => value !== bad)(all.map(task)),
      result,
      first?.takes ?? lastEnd(all)
    )
  })
)

law(
  'trial ends at a false, and otherwise lists every value and Left in input order',
  RUNS,
  fc.asyncProperty(plans, between(0, 10), concurrency, (all, bad, concurrency) => {
    const rejected = all.filter(({ fails }) => fails).map(({ index }) => ({ index, error: index }))
    const passed = { passed: true, count: all.length, resolvedData: all.map(outcomeOf).map(O.fromEither), rejected }
    return gives(
      (task) =>
        S.trial({ concurrency })(all.map((each) => ({ task: task(each), test: (value: number) => value !== bad }))),
      E.right(all[bad]?.fails === false ? { passed: false, failedIndex: bad, value: bad } : passed)
    )
  })
)

law(
  'nested timeouts are the smaller one',
  RUNS,
  fc.asyncProperty(plan, between(1, 25), between(1, 25), (one, inner, outer) =>
    same(
      (task) => pipe(task(one), S.withTimeout(inner), S.withTimeout(outer)),
      (task) => pipe(task(one), S.withTimeout(Math.min(inner, outer)))
    )
  )
)

law(
  'a timeout gives the task if that is quicker, and otherwise Timeout at its time',
  RUNS,
  fc.asyncProperty(plan, between(1, 25), (one, ms) =>
    gives(
      (task) => S.withTimeout(ms)(task(one)),
      one.takes < ms ? outcomeOf(one) : E.left(new S.Timeout(ms)),
      Math.min(one.takes, ms)
    )
  )
)

law(
  'retry is a chain of TE.orElse with a sleep before each',
  RUNS,
  fc.asyncProperty(between(0, 5), between(1, 5), between(1, 9), (failures, attempts, delay) => {
    const planFor = (attempt: number): Plan => ({ index: attempt, takes: 3, fails: attempt <= failures })
    const byHand = (task: TaskFor, attempt: number): AnyTask =>
      attempt === attempts
        ? task(planFor(attempt))
        : pipe(
            task(planFor(attempt)),
            TE.orElse(() => T.delay(delay)(byHand(task, attempt + 1)))
          )
    return same(
      (task) => S.retrying({ attempts, delay })((attempt) => task(planFor(attempt))),
      (task) => byHand(task, 1)
    )
  })
)

law(
  'retries nested without a delay multiply',
  RUNS,
  fc.asyncProperty(plan, between(1, 4), between(1, 4), (one, inner, outer) =>
    same(
      (task) => pipe(task(one), S.retry({ attempts: inner }), S.retry({ attempts: outer })),
      (task) => S.retry({ attempts: inner * outer })(task(one))
    )
  )
)

const NEUTRAL: Record<string, (task: AnyTask) => AnyTask> = {
  'one attempt': S.retry({ attempts: 1 }),
  'an endless timeout': S.withTimeout(Infinity),
  'a signal that never aborts': S.withSignal(new AbortController().signal),
  'a queue with no limits': (task) => S.unsafeMakeQueue().run(task),
  'a race of one': (task) => S.race()([task]),
  'a bracket with nothing to release': (task) =>
    S.bracket(
      TE.Do,
      () => task,
      () => TE.Do
    ),
  uncancellable: S.uncancellable
}

law(
  'wrappers that ask for nothing change nothing, in any order',
  RUNS,
  fc.asyncProperty(plan, fc.array(fc.constantFrom(...Object.keys(NEUTRAL))), (one, names) =>
    same(
      (task) => names.reduce<AnyTask>((inner, name) => NEUTRAL[name](inner), task(one)),
      (task) => task(one)
    )
  )
)

law(
  'building a task starts nothing, and running it twice does the work twice',
  RUNS,
  fc.asyncProperty(plans, concurrency, (all, concurrency) => {
    const build = (task: TaskFor) => pipe(all, S.partition(task, { concurrency }), S.withTimeout('1h'), S.retry({}))
    return same(
      (task) => pipe([build(task), build(task)], ([once]) => TE.sequenceSeqArray([once, once])),
      (task) => TE.sequenceSeqArray([build(task), build(task)])
    )
  })
)
