// The dispatcher whose handlers run in this process.
import type { Either } from 'fp-ts/lib/Either.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import { QueueClosed, QueueFull, type InvalidOptions } from '../errors'
import { options, read } from '../options/codec'
import { millis } from '../options/duration'
import { timeout, type Duration } from '../options/settings'
import { aQueue } from '../queue/limit'
import { isFullFor, unsafeMakeQueue } from '../queue/queue'
import type { Queue } from '../queue/types'
import { failing, left, orThrow, right } from '../result'
import { catalogueOf } from './catalogue'
import type { Handler } from './definition'
import { dispatcherOn } from './dispatcher'
import { JobNotFound, type DispatchError } from './errors'
import { handlers, repeatedName } from './options'
import { scheduled, type Work } from './scheduled'
import { Submitted } from './submitted'
import type { Dispatcher, Order, Transport } from './types'
import { Underway } from './underway'

/** The options of `makeDispatcher`. */
export interface DispatcherOptions {
  /** One for each name. */
  readonly handlers: ReadonlyArray<Handler>
  /** Where the jobs run, labelled with their names. Default: a queue with no limits. */
  readonly queue?: Queue | undefined
  /** How long the outcome of a job with an id is kept. Default: `'1h'`. */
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
  (given: DispatcherOptions): IOEither<InvalidOptions, Dispatcher> =>
  () => {
    const checked = read(DispatcherOptions, given)
    if (checked._tag === 'Left') return checked
    return right(dispatcherOn(inProcess(checked.right), definitionsOf(checked.right)))
  }

/** As `makeDispatcher`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeDispatcher = (options: DispatcherOptions): Dispatcher => orThrow(makeDispatcher(options)())

function inProcess({ handlers, queue: given, keepFor = '1h' }: DispatcherOptions): Transport {
  const queue = given ?? unsafeMakeQueue()
  const find = catalogueOf(handlers, ({ definition }) => definition.name)
  const submitted = new Submitted(millis(keepFor))
  const jobs = new Underway()
  // Not a secret: it only keeps the ids that we make apart from those that users give.
  const idPrefix = Math.random().toString(36).slice(2)
  let idsMade = 0

  function submit(order: Order): Either<DispatchError, string> {
    const { id = `${idPrefix}-${++idsMade}` } = order.options
    if (submitted.find(order.name, id) !== undefined) return right(id)
    const handler = find(order.name)
    if (handler._tag === 'Left') return handler
    // A refusal must be the answer to this call, and not an outcome that holds on to the id.
    const { closed, waiting, running } = queue.stats()
    if (closed) return left(new QueueClosed())
    if (isFullFor(queue, order.options.key)) return left(new QueueFull(waiting, running))
    void jobs.track(submitted.add(order.name, id, scheduled(queue, handler.right, order)))
    return right(id)
  }

  const result =
    (name: string, id: string): Work =>
    () =>
      submitted.find(name, id)?.result() ?? failing(new JobNotFound(name, id))()

  return {
    run: (order) => () => {
      if (order.options.id === undefined) {
        const handler = find(order.name)
        return handler._tag === 'Left' ? Promise.resolve(handler) : scheduled(queue, handler.right, order)()
      }
      const id = submit(order)
      return id._tag === 'Left' ? Promise.resolve(id) : result(order.name, id.right)()
    },
    submit: (order) => async () => submit(order),
    result,
    cancel: (name, id) => async () => {
      const job = submitted.find(name, id)
      return job === undefined ? left(new JobNotFound(name, id)) : right(job.cancel())
    },
    async close(answered) {
      await answered
      await jobs.ended()
      // A cancelled job has its outcome before it has cleaned up. Only the queue knows when that is over.
      if (given === undefined) await queue.close()
    }
  }
}
