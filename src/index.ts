/**
 * Concurrency limits, rate limits, timeouts, retries and cancellation for plain `TaskEither` values.
 *
 * @module fp-ts-scheduler
 */
export {
  Cancelled,
  CircuitOpen,
  Defect,
  InvalidOptions,
  isFault,
  isQueueError,
  MissingResult,
  NotEnough,
  QueueClosed,
  QueueFull,
  QueueTimeout,
  Timeout,
  type Fault,
  type QueueError
} from './errors'

export { onUnhandled } from './runtime/unhandled'

export { Limits, type Progress } from './options/limits'
export { QueueOptions, type GroupLimits, type JobOptions, type QueueSettings } from './options/queue'
export { RetryOptions, type RetryPolicy, type RetryStatus } from './options/retry'
export { Duration, type Rate } from './options/settings'

export { bracket, scoped, sleep, uncancellable, withSignal } from './combinators/cancellation'
export { cancellable, fromCallback, fromPromise } from './combinators/interop'

export { backoff, type BackoffOptions } from './combinators/backoff'
export { labelled, type Labelled } from './combinators/labelled'
export { catchTag, mapFault, mapQueueError } from './combinators/map-errors'
export { retry, retrying } from './combinators/retry'
export { withTimeout, type TimeoutOptions } from './combinators/timeout'
export { withIdleTimeout, type IdleTimeoutOptions } from './combinators/idle-timeout'
export { retryAfter } from './combinators/retry-after'
export { repeat, type RepeatOptions } from './combinators/repeat'
export { share, type Shared, type ShareOptions } from './combinators/share'
export {
  makeBreaker,
  unsafeMakeBreaker,
  type Breaker,
  type BreakerOptions,
  type BreakerState
} from './combinators/breaker'

export { all, allSettled, traverse } from './combinators/all'
export { getApplicative } from './combinators/applicative'
export { chunk, type ChunkOptions } from './combinators/chunk'
export { every } from './combinators/every'
export { forEach, type ForEachOptions, type ForEachSummary } from './combinators/for-each'
export type { Source, Test } from './combinators/many/types'
export { partition, type Partitioned, type PartitionFailure, type PartitionOptions } from './combinators/partition'
export { race } from './combinators/race'
export { any, some, type SomeOptions } from './combinators/some'
export { stream, type StreamOptions } from './combinators/stream'
export { trial, type TrialCase, type TrialOptions, type TrialResult } from './combinators/trial'

// What the signatures above are made of. A project that emits declarations must be able to name them.
export type { Besides, Catchable, Tagged } from './combinators/error-types'
export type {
  AllOutcomes,
  AllValues,
  AnyTask,
  ErrorOf,
  Given,
  ItemOf,
  MemberOf,
  NonEmptyAs,
  Shape,
  SourceAs,
  Tasks,
  Testable,
  ValueOf
} from './combinators/many/types'
export type { Repeatable } from './combinators/repeat'
export type { Retriable } from './combinators/retry'
export type { SomeCase } from './combinators/trial'

export {
  byOrd,
  byPriority,
  lifo,
  roundRobin,
  roundRobinByCost,
  type Discipline,
  type WaitingJob
} from './core/discipline'
export type { Key } from './core/job'
export { adaptConcurrency, type AdaptOptions } from './queue/adapt-concurrency'
export { makeBatcher, unsafeMakeBatcher, type Batcher, type BatcherOptions } from './queue/batcher'
export type { EventOf, JobEvent, QueueEvent } from './queue/events'
export { limit } from './queue/limit'
export { makeQueue, unsafeMakeQueue } from './queue/queue'
export { withTaskGroup, type TaskGroup } from './queue/task-group'
export type { Costed, Job, Queue, QueueStats, RunningJob } from './queue/types'
export {
  makeWorkerPool,
  unsafeMakeWorkerPool,
  type PoolWorker,
  type WorkerPool,
  type WorkerPoolOptions
} from './queue/worker-pool'

export {
  defineJob,
  handle,
  handleWith,
  type AnyJobDefinition,
  type Handler,
  type HandlerOptions,
  type JobDefinition,
  type JobRun
} from './jobs/definition'
export { InvalidPayload, JobFailed, JobNotFound, Unavailable, UnknownJob, type DispatchError } from './jobs/errors'
export { makeDispatcher, unsafeMakeDispatcher, type DispatcherOptions } from './jobs/local'
export type { DispatchOptions, DispatchRetry, FailedPage, ScheduleOptions } from './jobs/options'
export type { Dispatcher, FailedJob, JobCounts, JobStatus, ManagedDispatcher } from './jobs/types'
