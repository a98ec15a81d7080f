import type { Either } from 'fp-ts/lib/Either.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { defaultTerms, type Job, type Key, type Terms } from '../core/job'
import { isIdle, nextRound, waitingJobs } from '../core/queries'
import type { State } from '../core/state'
import { Cancelled, type InvalidOptions, type QueueError } from '../errors'
import { read } from '../options/codec'
import { delayDuration } from '../options/duration'
import { changesFor, JobOptions, QueueOptions, QueueSettings, termsFor } from '../options/queue'
import { readArgument } from '../options/rule'
import { failing, left, orThrow, right, type Result } from '../result'
import { currentScope } from '../runtime/context'
import { Engine } from './engine'
import type { EventOf, QueueEvent } from './events'
import { fork, offer, rearrange, waitingHandles, withArgument } from './handles'
import { QueuedTask } from './queued-task'
import type { Queue } from './types'

/**
 * Makes a queue, or says what is wrong with the options.
 *
 * @example
 * makeQueue({ concurrency: 8, rate: { limit: 50, per: '1s' } })
 */
export const makeQueue =
  (options: QueueOptions = {}): IOEither<InvalidOptions, Queue> =>
  () => {
    const checked = read(QueueOptions, options)
    return checked._tag === 'Left' ? checked : right(queueOn(engineFor(checked.right)))
  }

/** As `makeQueue`, but at once, and it throws `InvalidOptions`. For a queue at the top of a module. */
export const unsafeMakeQueue = (options?: QueueOptions): Queue => orThrow(makeQueue(options)())

export const engineFor = (options: QueueOptions): Engine =>
  new Engine({ ...changesFor(options), paused: options.paused, discipline: options.discipline }, options.signal)

function run<E, A>(engine: Engine, terms: Terms, task: TaskEither<E, A>): Promise<Either<E | QueueError, A>> {
  return new Promise((resolve) => {
    const parent = currentScope()
    if (parent?.cancelled !== undefined) return resolve(left(parent.cancelled))
    const ticket = new QueuedTask(task, resolve as (result: Result) => void)
    if (parent === undefined && !engine.abortable) return engine.submit('Submit', terms, ticket)
    ticket.scope = engine.scopeFor(ticket, engine.state.nextId, parent)
    engine.submit('Submit', termsFor(terms, true), ticket)
  })
}

const isEmpty = (state: State<unknown>): boolean => state.waiting === 0

// By `stats`, so that a copy of a queue is known too.
const engines = new WeakMap<Queue['stats'], Engine>()

/** As `stats().full`, for a job that may have to wait for its key. */
export const isFullFor = ({ stats }: Queue, key: Key | undefined): boolean =>
  engines.get(stats)?.isFull(key) ?? stats().full

export function queueOn(engine: Engine): Queue {
  const stats: Queue['stats'] = () => engine.stats()
  engines.set(stats, engine)
  const until = (condition: typeof isIdle) => () => new Promise<void>((resolve) => engine.when(condition, resolve))

  function startByHand(_tag: 'Flush' | 'StartRound', jobs: ReadonlyArray<Job<QueuedTask>>): Promise<Result[]> {
    const outcomes = Promise.all(jobs.map(({ payload }) => payload.outcome()))
    engine.send({ _tag })
    return outcomes
  }

  return {
    run: (task) => () => run(engine, defaultTerms, task),
    runWith(options) {
      const checked = read(JobOptions, options)
      if (checked._tag === 'Left') return () => failing(checked.left)
      const terms = termsFor(checked.right, false)
      return (task) => () => run(engine, terms, task)
    },
    fork: (task, options) => () => fork(engine, task, options),
    offer: (task, options) => () => offer(engine, task, options),

    pause: () => engine.send({ _tag: 'Pause' }),
    resume: () => engine.send({ _tag: 'Resume' }),
    clear: () => engine.send({ _tag: 'Clear', cause: new Cancelled('the queue was cleared') }),
    close() {
      engine.send({ _tag: 'Close' })
      return until(isIdle)()
    },
    flush: () => startByHand('Flush', waitingJobs(engine.state)).then(() => undefined),
    startNext: () => startByHand('StartRound', nextRound(engine.state)),
    configure: (changes) => () => {
      const checked = read(QueueSettings, changes)
      return checked._tag === 'Left' ? checked : right(engine.configure(changesFor(checked.right)))
    },
    holdFor: (given) => () =>
      withArgument(readArgument(delayDuration, 'holdFor', given), (duration) => {
        engine.startClock()
        engine.send({ _tag: 'Hold', duration })
      }),

    onEmpty: until(isEmpty),
    onIdle: until(isIdle),
    stats,
    watchStats: (listener) => () => engine.watchStats(listener),
    waiting: () => waitingHandles(engine),
    rearrange: (f) => () => rearrange(engine, f),
    subscribe: (listener) => () => engine.subscribe(listener),
    once:
      <Tag extends QueueEvent['_tag']>(tag: Tag) =>
      () =>
        new Promise<EventOf<Tag>>((resolve) => {
          const unsubscribe = engine.subscribe((event) => {
            if (event._tag !== tag) return
            resolve(event as EventOf<Tag>)
            unsubscribe()
          })
        })
  }
}
