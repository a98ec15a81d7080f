import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import * as t from 'io-ts'
import type { ReactNode } from 'react'
import { Duration, type JobOptions, type Key, type Queue, type QueueError } from '../index'
import { options, read } from '../options/codec'
import { boundFrom, callback, delay, queueWith } from '../options/settings'
import { orThrow } from '../result'
import type { QueueContext } from './queue-context'

/** The props of a provider, whether it batches or not. */
export interface CommonProps<Q, E, A> {
  /** From `createQueueContext`. Without one, the provider serves the hooks that are called without one. */
  readonly context?: QueueContext<Q, E, A> | undefined
  /**
   * Each call of the resolver is one job in this queue, which may have other users too. A new queue applies to later
   * requests. Stored results stay; to start afresh, call `clear` or give the provider a new `key`.
   */
  readonly queue: Queue
  /**
   * Requests with equal ids are one request. Default: the request itself, if it is a string or a number. If this throws
   * or the id is unusable, the store has no place for the `Left`, so only the caller of `add` or `ensure` gets it.
   */
  readonly requestId?: ((request: Q) => Key) | undefined
  /**
   * The most results that are stored, beside those that a component watches by id. Default: 1000. The oldest goes first.
   * Dropping results under a reader of the whole store is reported once, as an unhandled failure, unless you set this
   * and only `add`, as for a list of the latest results.
   */
  readonly maxResults?: number | undefined
  readonly children?: ReactNode | undefined
}

/** How requests are gathered into batches, and matched with their results. New limits apply to later requests. */
export interface BatchSettings<A> {
  /** The id of the request that a result answers. */
  readonly resultId: (result: A) => Key
  /** A batch is due when it has this many requests. Default: `Infinity`. */
  readonly maxSize?: number | undefined
  /** A batch is due this long after its first request. The default, 0, gathers the current tick. */
  readonly maxWait?: Duration | undefined
  /** The least time between two calls of the resolver. A batch that has to wait goes on filling. */
  readonly spacing?: Duration | undefined
}

/** The props of a provider that resolves one request at a time. */
export interface SingleProps<Q, E, A> extends CommonProps<Q, E, A> {
  readonly batch?: undefined
  /**
   * The options of a request's job, such as its `priority`, `group` or `delay`. By default the job's `data` is the
   * request, and its `label` is the id.
   */
  readonly jobOptions?: ((request: Q) => JobOptions) | undefined
  /** Answers one request. It may be a new function on every render: the latest is the one called. */
  readonly resolver: (request: Q) => TaskEither<E | QueueError, A>
}

/** The props of a provider that resolves requests in batches. */
export interface BatchedProps<Q, E, A> extends CommonProps<Q, E, A> {
  readonly batch: BatchSettings<A>
  /** Answers many requests, in any order. It may be a new function on every render: the latest is the one called. */
  readonly resolver: (requests: Q[]) => TaskEither<E | QueueError, ReadonlyArray<A>>
}

export type Props<Q, E, A> = SingleProps<Q, E, A> | BatchedProps<Q, E, A>

/** Makes `requestId` required, unless requests can be their own ids. */
export type Identified<Q> = [Q] extends [Key] ? unknown : { readonly requestId: unknown }

// What a codec can tell of the props: `context` is checked where it is looked up, and `children` by React.
interface Checkable extends Omit<BatchedProps<unknown, unknown, unknown>, 'context' | 'children'> {
  readonly context?: unknown
  readonly children?: unknown
  readonly jobOptions?: unknown
}

const Props = options<Checkable>(
  'QueueProvider',
  {
    context: t.unknown,
    queue: queueWith<Queue>('run', 'runWith'),
    resolver: callback(),
    requestId: callback(),
    jobOptions: callback(),
    batch: options<BatchSettings<unknown>>(
      'batch',
      { resultId: callback(), maxSize: boundFrom(1), maxWait: Duration, spacing: delay },
      { required: ['resultId'] }
    ),
    maxResults: boundFrom(1),
    children: t.unknown
  },
  {
    required: ['queue', 'resolver'],
    conflict: ({ batch, jobOptions }) =>
      batch && jobOptions ? 'jobOptions: cannot be used with batch, where many requests share one job' : undefined
  }
)

/** Throws `InvalidOptions`, since a component has no other way to refuse its props. */
export const checkedProps = <Q, E, A>(props: Props<Q, E, A>): Props<Q, E, A> =>
  orThrow(read(Props, props)) as Props<Q, E, A>
