import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { unsafeMakeBatcher, type Key, type MissingResult, type QueueError } from '../index'
import { read } from '../options/codec'
import { JobOptions } from '../options/queue'
import type { BatchedProps, Props, SingleProps } from './props'

/** A request on its way to the resolver. */
export interface Outgoing<Q> {
  readonly id: Key
  readonly request: Q
  /** Called just before the resolver is. */
  readonly onSend: () => void
}

type Send<Q, E, A> = (outgoing: Outgoing<Q>) => TaskEither<E | MissingResult | QueueError, A>

function handOver<Q>(outgoing: Outgoing<Q>): Q {
  outgoing.onSend()
  return outgoing.request
}

const routeOf = <Q, E, A>({ queue, batch }: Props<Q, E, A>): ReadonlyArray<unknown> => [
  queue,
  batch === undefined,
  batch?.maxSize,
  batch?.maxWait,
  batch?.spacing
]

/**
 * The way from a provider to its resolver. A request keeps the queue and the batch that it set out with, and meets
 * the latest resolver of its kind, so one that waits alone is never given to a resolver of batches.
 */
export class Sender<Q, E, A> {
  // Each is set by `update` before anything can read it.
  send!: Send<Q, E, A>
  private single!: SingleProps<Q, E, A>
  private batched!: BatchedProps<Q, E, A>
  private route: ReadonlyArray<unknown> = []

  constructor(props: Props<Q, E, A>) {
    this.update(props)
  }

  update(props: Props<Q, E, A>): void {
    if (props.batch === undefined) this.single = props
    else this.batched = props
    const route = routeOf(props)
    if (route.every((part, index) => part === this.route[index])) return
    this.route = route
    this.send = props.batch === undefined ? this.oneByOne(props) : this.inBatches(props)
  }

  private oneByOne({ queue }: SingleProps<Q, E, A>): Send<Q, E, A> {
    return (outgoing) => () => {
      const { id, request } = outgoing
      const given = read(JobOptions, this.single.jobOptions?.(request) ?? {})
      if (given._tag === 'Left') return Promise.resolve(given)
      const { label = String(id), data = request } = given.right
      return queue.runWith({ ...given.right, label, data })(() => this.single.resolver(handOver(outgoing))())()
    }
  }

  private inBatches({ queue, batch }: BatchedProps<Q, E, A>): Send<Q, E, A> {
    return unsafeMakeBatcher({
      ...batch,
      queue,
      resolve: (all: Array<Outgoing<Q>>) => this.batched.resolver(all.map(handOver)),
      requestId: ({ id }) => id,
      resultId: (result) => this.batched.batch.resultId(result)
    }).run
  }
}
