// Every way to run tasks, behind two shapes, so that one test can try them all.
import * as E from 'fp-ts/Either'
import { identity } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import { toArray } from './sources'
import { range, type Step } from './work'

type Task = Step<unknown>
type Options = Omit<S.QueueOptions, 'grace'> & { readonly concurrency: number }

/** Something long-lived that takes tasks one by one. */
export interface Gate extends Pick<S.Queue, 'pause' | 'resume' | 'clear' | 'onIdle' | 'stats' | 'subscribe'> {
  readonly run: (task: Task) => Task
}

function observed(options: Options): Gate {
  const queue = S.unsafeMakeQueue(options)
  queue.subscribe(() => undefined)()
  return queue
}

function pool({ concurrency, ...options }: Options): Gate {
  const workers = range(concurrency).map(() => identity<Task>)
  return S.unsafeMakeWorkerPool(workers, options)
}

function batcher(options: Options): Gate {
  const queue = S.unsafeMakeQueue(options)
  const { run } = S.unsafeMakeBatcher({
    // Not `TE.map`, which would call the task a microtask late.
    resolve:
      ([task]: Task[]) =>
      () =>
        task().then(E.map((value) => [{ task, value }])),
    requestId: identity,
    resultId: ({ task }) => task,
    maxSize: 1,
    queue
  })
  // Each call is wrapped anew, or two runs of one task would share an id.
  return { ...queue, run: (task) => () => run(() => task())().then(E.map(({ value }) => value)) }
}

/** A queue takes another path through the scheduler once it has a subscriber. */
export const gates: ReadonlyArray<readonly [string, (options: Options) => Gate]> = [
  ['a queue', S.unsafeMakeQueue],
  ['a queue with a subscriber', observed],
  ['a worker pool', pool],
  ['a batcher', batcher]
]

type Combinator = (limits: S.ForEachOptions) => (tasks: S.Source<Task>) => Task

const yes = (): boolean => true

function cases(tasks: S.Source<Task>): S.Source<{ task: Task; test: () => boolean }> {
  if (Array.isArray(tasks)) return tasks.map((task) => ({ task, test: yes }))
  return (async function* () {
    for await (const task of tasks) yield { task, test: yes }
  })()
}

/** Each of these runs all its tasks, as long as they succeed. A stream gives its last element. */
export const combinators: ReadonlyArray<readonly [string, Combinator]> = [
  ['all', (limits) => S.all(limits)],
  ['traverse', (limits) => S.traverse(identity<Task>, limits)],
  ['allSettled', (limits) => S.allSettled(limits)],
  ['partition', (limits) => S.partition(limits)],
  ['every', (limits) => S.every(yes, limits)],
  ['trial', (limits) => (tasks) => S.trial(limits)(cases(tasks))],
  ['forEach', (limits) => S.forEach(identity<Task>, limits)],
  [
    'stream',
    (limits) => (tasks) => async () => (await toArray(S.stream(identity<Task>, limits)(tasks))).at(-1) ?? E.right([])
  ]
]

/** And these stop at a success. */
export const seekers: ReadonlyArray<readonly [string, Combinator]> = [
  ['some', (limits) => S.some({ ...limits, count: 1 })],
  ['any', (limits) => S.any(limits)],
  ['race', (limits) => S.race(limits)]
]
