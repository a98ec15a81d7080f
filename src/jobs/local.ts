// The dispatcher whose handlers run in this process.
import type { Either } from 'fp-ts/lib/Either.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import { InvalidOptions, QueueClosed, type QueueError } from '../errors'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { timeout, type Duration } from '../options/settings'
import { aQueue } from '../queue/limit'
import { unsafeMakeQueue } from '../queue/queue'
import type { Queue } from '../queue/types'
import { left, orThrow, right } from '../result'
import { currentScope } from '../runtime/context'
import type { Report } from '../runtime/scope'
import { report, reportingOnce } from '../runtime/unhandled'
import { catalogueOf } from './catalogue'
import type { Handler } from './definition'
import { dispatcherOn } from './dispatcher'
import { JobNotFound, type DispatchError } from './errors'
import { Ledger } from './ledger'
import type { LocalJob } from './local-job'
import { handlers, repeatedName } from './options'
import type { Outcome } from './perform'
import { scheduled } from './scheduled'
import type { Order, Reply, Transport } from './transport'
import type { ManagedDispatcher } from './types'
import { Underway } from './underway'

/** The options of `makeDispatcher`. */
export interface DispatcherOptions {
  /** One for each name. */
  readonly handlers: ReadonlyArray<Handler>
  /** Where the jobs run, with the name as `label` and the encoded input as `data`. Default: a queue with no limits. */
  readonly queue?: Queue | undefined
  /** How long the outcome of a job with an id is kept. It goes at the next question about any id. Default: `'1h'`. */
  readonly keepFor?: Duration | undefined
}

const definitionsOf = (given: DispatcherOptions): Array<Handler['definition']> =>
  given.handlers.map(({ definition }) => definition)

const DispatcherOptions = options<DispatcherOptions>(
  'DispatcherOptions',
  { handlers, queue: aQueue, keepFor: timeout },
  { required: ['handlers'], conflict: (given) => repeatedName('handlers', definitionsOf(given)) }
)

/**
 * Makes a dispatcher that runs typed jobs in this process, or says what is wrong with the options.
 *
 * @example
 * makeDispatcher({ handlers: [handle(resize, resizeImage)], queue: unsafeMakeQueue({ concurrency: 4 }) })
 */
export const makeDispatcher =
  (given: DispatcherOptions): IOEither<InvalidOptions, ManagedDispatcher> =>
  () => {
    const checked = read(DispatcherOptions, given)
    if (checked._tag === 'Left') return checked
    return right(dispatcherOn(inProcess(checked.right), definitionsOf(checked.right)))
  }

/** As `makeDispatcher`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeDispatcher = (options: DispatcherOptions): ManagedDispatcher =>
  orThrow(makeDispatcher(options)())

const noSchedules = async (): Reply<never> =>
  left(
    new InvalidOptions(['schedule: needs the dispatcher of fp-ts-scheduler/bullmq, as nothing is stored in process'])
  )

function inProcess({ handlers, queue: given, keepFor = '1h' }: DispatcherOptions): Transport {
  const queue = given ?? unsafeMakeQueue()
  const find = catalogueOf(handlers, ({ definition }) => definition.name)
  const ledger = new Ledger(millis(keepFor))
  const jobs = new Underway()
  // Not a secret: it only keeps the ids that we make apart from those that users give.
  const idPrefix = Math.random().toString(36).slice(2)
  let idsMade = 0
  let hasPaused = false

  const newId = (): string => `${idPrefix}-${++idsMade}`

  function start(id: string, order: Order, tell: Report = report): Either<DispatchError, string> {
    const handler = find(order.name)
    if (handler._tag === 'Left') return handler
    if (queue.stats().closed) return left(new QueueClosed({ queue: queue.name }))
    const earlier = ledger.find(order.name, id)
    const job = ledger.add(id, order, true)
    let refusal: QueueError | undefined
    const work = scheduled(queue, handler.right, job, (error) => (refusal = error))
    void jobs.track(job.start(undefined, work).then(() => job.reportIfUnread(tell)))
    if (refusal === undefined) return right(id)
    // A refusal must be the answer to this call, and not an outcome that holds on to the id.
    ledger.takeBack(job, earlier)
    return left(refusal)
  }

  function submit(order: Order, tell?: Report): Either<DispatchError, string> {
    const { id = newId() } = order.options
    return ledger.find(order.name, id) === undefined ? start(id, order, tell) : right(id)
  }

  /** A job that is its caller's alone. It needs a scope only if its handler can learn the id, and so cancel it. */
  function runForCaller(order: Order): Promise<Outcome> {
    const handler = find(order.name)
    if (handler._tag === 'Left') return Promise.resolve(handler)
    const job = ledger.add(newId(), order, false)
    const work = scheduled(queue, handler.right, job)
    return handler.right.workFor === undefined ? work().then(job.settle) : job.start(currentScope(), work)
  }

  const withJob =
    <E, A>(act: (job: LocalJob) => Either<E, A> | Promise<Either<E, A>>) =>
    async (name: string, id: string): Promise<Either<E | JobNotFound, A>> => {
      const job = ledger.find(name, id)
      return job === undefined ? left(new JobNotFound(name, id)) : act(job)
    }

  const result = withJob((job) => job.result())

  return {
    run(order) {
      if (order.options.id === undefined) return runForCaller(order)
      const id = submit(order)
      return id._tag === 'Left' ? Promise.resolve(id) : result(order.name, id.right)
    },
    submit: async (order) => submit(order),
    async submitAll(orders) {
      const ids: string[] = []
      const tell = reportingOnce()
      for (const order of orders) {
        const id = submit(order, tell)
        if (id._tag === 'Left') return id
        ids.push(id.right)
      }
      return right(ids)
    },
    result,
    cancel: withJob((job) => right(job.cancel())),
    status: withJob((job) => right(job.progress())),
    counts: async () => right({ ...ledger.counts(), paused: queue.stats().paused }),
    failed: async (name, limit, after) => right(ledger.failures(name, limit, after)),
    retryFailed: withJob(({ id, order, outcome, endedAt }) => {
      if (outcome?._tag !== 'Left' || endedAt === undefined) return right(false)
      const started = start(id, { ...order, options: { ...order.options, delay: undefined } })
      return started._tag === 'Left' ? started : right(true)
    }),
    async setPaused(paused) {
      hasPaused = paused
      return right(paused ? queue.pause() : queue.resume())
    },
    schedule: noSchedules,
    unschedule: noSchedules,
    async close(answered) {
      if (hasPaused) queue.resume()
      await answered
      await jobs.ended()
      // A cancelled job has its outcome before it has cleaned up. Only the queue knows when that is over.
      if (given === undefined) await queue.close()
    }
  }
}
