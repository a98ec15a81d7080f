import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Task } from 'fp-ts/lib/Task.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import type { Terms } from '../core/job'
import { InvalidOptions, type QueueError } from '../errors'
import { listOf, options, read } from '../options/codec'
import { JobOptions, queueFields, termsFor, type QueueOptions } from '../options/queue'
import { functionRule, readArgument } from '../options/rule'
import { callback } from '../options/settings'
import { failing, left, orThrow, right, type Result } from '../result'
import { callTask } from '../runtime/call'
import { mismatch } from '../show'
import { Engine } from './engine'
import { withArgument } from './handles'
import { queueOn } from './queue'
import type { Queue } from './types'

/** One connection, thread, key or host, which takes one input at a time. */
export type PoolWorker<I, E, A> = (input: I) => TaskEither<E, A>

/** A queue's options, less two: the concurrency is the number of workers, and a worker is busy until its task ends. */
export type WorkerPoolOptions = Omit<QueueOptions, 'concurrency' | 'grace'>

/** Distinct workers behind one queue. */
export interface WorkerPool<I, E, A> extends Pick<
  Queue,
  | 'name'
  | 'pause'
  | 'resume'
  | 'clear'
  | 'close'
  | 'holdFor'
  | 'holdGroup'
  | 'onEmpty'
  | 'onIdle'
  | 'stats'
  | 'running'
  | 'watchStats'
  | 'subscribe'
> {
  /** Gives the input to the worker that has been free the longest, once there is one. */
  readonly run: (input: I) => TaskEither<E | QueueError, A>
  /** As `run`, with options for the job. Its `data` is the input, unless you give other. */
  readonly runWith: (options: JobOptions<E, A>) => (input: I) => TaskEither<E | QueueError, A>
  /** Adds a worker. As in the first list, a function given twice is two workers. */
  readonly add: (worker: PoolWorker<I, E, A>) => IO<void>
  /** Gives the worker no more inputs, and resolves when it has finished the one it has. With no workers, jobs wait. */
  readonly remove: (worker: PoolWorker<I, E, A>) => Task<void>
}

const { concurrency: _concurrency, grace: _grace, ...poolFields } = queueFields
const WorkerPoolOptions = options<WorkerPoolOptions>('WorkerPoolOptions', poolFields)
const Workers = listOf(callback())

/** Makes a pool of these workers, or says what is wrong with them or the options. */
export const makeWorkerPool =
  <I, E, A>(
    workers: ReadonlyArray<PoolWorker<I, E, A>>,
    given: WorkerPoolOptions = {}
  ): IOEither<InvalidOptions, WorkerPool<I, E, A>> =>
  () => {
    if (!Array.isArray(workers))
      return left(new InvalidOptions([mismatch('workers', 'an array of functions', workers)]))
    const functions = read(options('WorkerPool', { workers: Workers }), { workers })
    const checked = functions._tag === 'Left' ? functions : read(WorkerPoolOptions, given)
    return checked._tag === 'Left' ? checked : right(poolOf<I, E, A>(workers, checked.right))
  }

/** As `makeWorkerPool`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeWorkerPool = <I, E, A>(
  workers: ReadonlyArray<PoolWorker<I, E, A>>,
  options?: WorkerPoolOptions
): WorkerPool<I, E, A> => orThrow(makeWorkerPool(workers, options)())

interface Member<I, E, A> {
  readonly worker: PoolWorker<I, E, A>
  /** Those who wait for the worker to leave. */
  readonly onRemoved: Array<() => void>
}

const always = (): boolean => true

function poolOf<I, E, A>(workers: ReadonlyArray<PoolWorker<I, E, A>>, given: WorkerPoolOptions): WorkerPool<I, E, A> {
  const engine = new Engine({ ...given, concurrency: workers.length, grace: Infinity })
  const { pause, resume, clear, close, holdFor, holdGroup, onEmpty, onIdle, stats, running, watchStats, subscribe } =
    queueOn(engine)
  const members = new Set<Member<I, E, A>>(workers.map((worker) => ({ worker, onRemoved: [] })))
  const free = new Set(members)
  // Free, and on their way out. They stay while callbacks are pending, since one of those may be a start that counts on them.
  const departing = new Set<Member<I, E, A>>()
  const recount = (): void =>
    engine.send({ _tag: 'Configure', changes: { concurrency: members.size - departing.size } })

  function depart(member: Member<I, E, A>): void {
    departing.add(member)
    recount()
    engine.when(always, () => {
      if (!departing.delete(member)) return
      members.delete(member)
      for (const callback of member.onRemoved) callback()
    })
  }

  // A job starts only below the concurrency, and that never exceeds the members, so one is free.
  function takeMember(): Member<I, E, A> {
    const from = free.size > 0 ? free : departing
    const [member] = from
    from.delete(member)
    if (from === departing) recount()
    return member
  }

  function run(terms: Terms, input: I): Promise<Result> {
    let member: Member<I, E, A> | undefined
    const work = (): Promise<Result> => callTask((member = takeMember()).worker(input))
    const onEnd = (): void => {
      if (member?.onRemoved.length) depart(member)
      else if (member !== undefined) free.add(member)
    }
    return engine.run(terms, work, { onEnd })
  }

  const leave = (member: Member<I, E, A>): Promise<void> =>
    new Promise((resolve) => {
      member.onRemoved.push(resolve)
      if (free.delete(member)) depart(member)
    })

  function runWith(options: JobOptions): WorkerPool<I, E, A>['run'] {
    const checked = read(JobOptions, options)
    if (checked._tag === 'Left') return () => failing(checked.left)
    const terms = termsFor(checked.right, false)
    return (input) => () => run(terms.data === undefined ? { ...terms, data: input } : terms, input) as never
  }

  return {
    ...(given.name !== undefined && { name: given.name }),
    ...{
      pause,
      resume,
      clear,
      close,
      holdFor,
      holdGroup,
      onEmpty,
      onIdle,
      stats,
      running,
      watchStats,
      subscribe,
      runWith
    },
    ...{ initialConcurrency: workers.length },
    run: runWith({}),
    add: (worker) => () =>
      withArgument(readArgument(functionRule<typeof worker>(), 'worker', worker), () => {
        const member = { worker, onRemoved: [] }
        members.add(member)
        free.add(member)
        recount()
      }),
    remove: (worker) => async () => {
      await Promise.all([...members].filter((member) => member.worker === worker).map(leave))
    }
  }
}
