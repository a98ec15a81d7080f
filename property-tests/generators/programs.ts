// Random programs: the library's combinators, nested, with plain fp-ts between them.
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { delay } from '../virtual'
import { between } from './settings'

export type Program =
  /** A stubborn leaf ignores its signal. */
  | {
      readonly is: 'leaf'
      readonly takes: number
      readonly ends: 'right' | 'left' | 'throw'
      readonly stubborn: boolean
    }
  | { readonly is: keyof typeof UNARY; readonly n: number; readonly of: Program }
  | { readonly is: keyof typeof MANY; readonly n: number; readonly each: ReadonlyArray<Program> }

type AnyTask = TE.TaskEither<unknown, unknown>

/** What a program leaves its traces in. */
export class World {
  readonly queue = S.unsafeMakeQueue({ concurrency: 3, rate: { limit: 4, per: 5 } })
  readonly leaves: Array<{ readonly signal: AbortSignal; ended?: { readonly aborted: boolean } }> = []
  openResources = 0
  openSources = 0;

  *source<A>(items: ReadonlyArray<A>): Generator<A> {
    this.openSources++
    try {
      yield* items
    } finally {
      this.openSources--
    }
  }
}

const UNARY = {
  map: (task) => TE.map(String)(task),
  timeout: (task, n) => S.withTimeout(n * 7)(task),
  // A timer that is not cleared outlasts the test.
  longTimeout: (task) => S.withTimeout('1d')(task),
  retry: (task, n) => S.retry({ attempts: n, delay: (n % 2) * 3 })(task),
  // As a careless user would: it retries `Cancelled` too.
  retryAll: (task, n) => S.retry({ attempts: n, delay: 2, when: () => true })(task),
  slowRetry: (task) => S.retry({ attempts: 2, delay: '1d' })(task),
  labelled: (task, n) => S.labelled(n)(task),
  sleepFirst: (task, n) => TE.flatMap(S.sleep(n), () => task),
  // A job that waits for its own queue may never get its turn, so the wait is bounded.
  queue: (task, n, { queue }) =>
    queue.runWith({ key: n > 2 ? 'key' : undefined, queueTimeout: 50, timeout: '1d' })(task),
  bracket: (task, n, world) =>
    S.bracket(
      pipe(
        S.sleep(n),
        TE.map(() => world.openResources++)
      ),
      () => task,
      () =>
        pipe(
          S.sleep(n),
          TE.map(() => world.openResources--)
        )
    )
} satisfies Record<string, (task: AnyTask, n: number, world: World) => AnyTask>

const MANY = {
  flatMap: (tasks) => tasks.reduce((before, task) => TE.flatMap(before, () => task)),
  orElse: (tasks) => tasks.reduce((before, task) => TE.orElse(() => task)(before)),
  all: (tasks, concurrency) => S.all({ concurrency })(tasks),
  allSettled: (tasks, spacing) => S.allSettled({ spacing })(tasks),
  race: (tasks) => S.race()(tasks),
  any: (tasks, concurrency) => S.any({ concurrency })(tasks),
  some: (tasks, count) => pipe(tasks, S.some({ count })),
  every: (tasks, concurrency) =>
    pipe(
      tasks,
      S.every(() => concurrency > 1, { concurrency })
    ),
  partition: (tasks, keys) =>
    S.partition((task: AnyTask) => task, { key: (task) => tasks.indexOf(task) % keys })(tasks),
  forEach: (tasks, concurrency, world) => () =>
    S.forEach((task: AnyTask) => task, { concurrency })(world.source(tasks))(),
  stream: (tasks, concurrency, world) => async () => {
    for await (const outcome of S.stream((task: AnyTask) => task, { concurrency })(world.source(tasks)))
      if (E.isLeft(outcome)) return outcome
    return E.right(undefined)
  }
} satisfies Record<string, (tasks: AnyTask[], n: number, world: World) => AnyTask>

export function build(program: Program, world: World): AnyTask {
  if ('of' in program) return UNARY[program.is](build(program.of, world), program.n, world)
  if ('each' in program)
    return MANY[program.is](
      program.each.map((child) => build(child, world)),
      program.n,
      world
    )
  const work = async () => {
    if (program.takes > 0) await (program.stubborn ? delay(program.takes) : S.sleep(program.takes)())
    if (program.ends === 'throw') throw new Error('thrown')
    return program.ends === 'left' ? E.left('failed') : E.right('done')
  }
  return S.cancellable((signal) => () => {
    const leaf: World['leaves'][number] = { signal }
    world.leaves.push(leaf)
    const ending = work()
    // Two microtasks after the end, when whoever awaits the task has heard of it.
    void Promise.allSettled([ending]).then(() => (leaf.ended = { aborted: signal.aborted }))
    return ending
  })
}

const namesIn = <A extends object>(table: A) => fc.constantFrom(...(Object.keys(table) as Array<keyof A>))

const leaf = fc.record({
  is: fc.constant('leaf'),
  takes: between(0, 12),
  ends: fc.constantFrom('right', 'right', 'right', 'left', 'throw'),
  stubborn: fc.boolean()
})

function programOf(depth: number): fc.Arbitrary<Program> {
  if (depth === 0) return leaf
  const [child, n] = [programOf(depth - 1), between(1, 3)]
  return fc.oneof(
    { withCrossShrink: true },
    leaf,
    { weight: 3, arbitrary: fc.record({ is: namesIn(UNARY), n, of: child }) },
    { weight: 3, arbitrary: fc.record({ is: namesIn(MANY), n, each: fc.array(child, { minLength: 1, maxLength: 3 }) }) }
  )
}

export const program = programOf(4)
