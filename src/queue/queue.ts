import type { IOEither } from 'fp-ts/lib/IOEither.js'
import { defaultTerms, type Job, type Terms } from '../core/job'
import { isIdle, nextRound, waitingJobs } from '../core/queries'
import type { InvalidOptions } from '../errors'
import { read } from '../options/codec'
import { delayDuration, millis } from '../options/duration'
import { changesFor, JobOptions, QueueOptions, QueueSettings, termsFor } from '../options/queue'
import { readArgument } from '../options/rule'
import { keyRule } from '../options/settings'
import { failing, orThrow, right, type Result } from '../result'
import { Timer } from '../runtime/timer'
import type { Condition } from './observers'
import { Engine } from './engine'
import type { EventOf, QueueEvent } from './events'
import { fork, offer, readOutcome, rearrange, waitingHandles, withArgument } from './handles'
import type { QueuedTask } from './queued-task'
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
    return checked._tag === 'Left' ? checked : right(queueOn(new Engine(checked.right)))
  }

/** As `makeQueue`, but at once, and it throws `InvalidOptions`. For a queue at the top of a module. */
export const unsafeMakeQueue = (options?: QueueOptions): Queue => orThrow(makeQueue(options)())

const isEmpty: Condition = (state) => state.waiting === 0

function close(engine: Engine): Promise<void> {
  const { closeWithin, grace } = engine.options
  return new Promise((resolve) => {
    let timer: Timer | undefined
    function cancelTheRest(): void {
      if (grace !== undefined) timer = Timer.after(millis(grace), () => resolve())
      engine.send({ _tag: 'Abort', cause: 'closeWithin has passed' })
    }
    if (closeWithin !== undefined) timer = Timer.after(millis(closeWithin), cancelTheRest)
    engine.send({ _tag: 'Close' })
    engine.when(isIdle, () => resolve(timer?.cancel()))
  })
}

export function queueOn(engine: Engine): Queue {
  const until = (condition: Condition) => () => new Promise<void>((resolve) => engine.when(condition, resolve))
  let closed: Promise<void> | undefined
  const runOn = (terms: Terms) => ((task) => () => engine.run(terms, task)) as Queue['run']

  function startByHand(
    _tag: 'Flush' | 'StartRound',
    jobs: ReadonlyArray<Job<QueuedTask>>,
    now?: number
  ): Promise<Result[]> {
    const outcomes = jobs.map(
      ({ payload }) =>
        new Promise<Result>((resolve) =>
          _tag === 'Flush' ? payload.keepOutcome().read(resolve) : readOutcome(payload, resolve)
        )
    )
    engine.send({ _tag }, now)
    return Promise.all(outcomes)
  }

  return {
    ...(engine.name !== undefined && { name: engine.name }),
    initialConcurrency: engine.state().controls.concurrency,
    run: runOn(defaultTerms),
    runWith(options) {
      const checked = read(JobOptions, options)
      return checked._tag === 'Left' ? () => failing(checked.left) : runOn(termsFor(checked.right, false))
    },
    fork: (task, options) => () => fork(engine, task, options),
    offer: (task, options) => () => offer(engine, task, options),

    pause: () => engine.send({ _tag: 'Pause' }),
    resume: () => engine.send({ _tag: 'Resume' }),
    clear: () => engine.send({ _tag: 'Clear', cause: 'the queue was cleared' }),
    close: () => (closed ??= close(engine)),
    flush: () => startByHand('Flush', waitingJobs(engine.state())).then(() => undefined),
    startNext() {
      const state = engine.state()
      const now = engine.now()
      return startByHand('StartRound', nextRound(state, now), now)
    },
    configure: (changes) => () => {
      const checked = read(QueueSettings, changes)
      return checked._tag === 'Left'
        ? checked
        : right(engine.send({ _tag: 'Configure', changes: changesFor(checked.right) }))
    },
    holdFor: (given) => () =>
      withArgument(readArgument(delayDuration, 'holdFor', given), (duration) =>
        engine.send({ _tag: 'Hold', duration })
      ),
    holdGroup: (name, given) => () =>
      withArgument(readArgument(keyRule, 'group', name), (group) =>
        withArgument(readArgument(delayDuration, 'holdGroup', given), (duration) =>
          engine.send({ _tag: 'HoldGroup', group, duration })
        )
      ),

    onEmpty: until(isEmpty),
    onIdle: until(isIdle),
    stats: () => engine.stats(),
    watchStats: (listener) => () => engine.watchStats(listener),
    waiting: () => waitingHandles(engine),
    running: () => engine.running(),
    rearrange: (f) => () => rearrange(engine, f),
    subscribe: (listener) => () => engine.subscribe(listener),
    once:
      <Tag extends QueueEvent['_tag']>(tag: Tag) =>
      () =>
        new Promise<EventOf<Tag>>((resolve) => {
          const unsubscribe = engine.subscribe((event) => {
            resolve(event as EventOf<Tag>)
            unsubscribe()
          }, tag)
        })
  }
}
