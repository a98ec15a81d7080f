/**
 * The combinators on `ReaderTaskEither`, under the same names. Each hands the environment to its readers and leaves
 * the rest to the main entry point, which also has the errors, the options and the queue.
 *
 * @module fp-ts-scheduler/ReaderTaskEither
 */
export {
  bracket,
  cancellable,
  fromCallback,
  fromPromise,
  scoped,
  sleep,
  uncancellable,
  withSignal
} from './cancellation'
export { catchTag, labelled, mapFault, mapQueueError } from './errors'
export { repeat, retry, retrying, withIdleTimeout, withTimeout } from './one'
export { all, allSettled, forEach, getApplicative, partition, stream, traverse } from './gathering'
export { any, every, race, some, trial } from './seeking'
export { inQueue, limit } from './queue'
export { withTaskGroup, type TaskGroup } from './task-group'
export { share, type Shared } from './share'

// What the signatures above are made of. A project that emits declarations must be able to name them.
export type {
  AllReaderOutcomes,
  AllReaderValues,
  AnyReader,
  CostedReader,
  EnvOf,
  Readers,
  ReaderShape,
  RepeatableReader,
  RetriableReader,
  TaskOf,
  TestableReaders
} from './types'
