import type { Command } from '../core/protocol'
import {
  Cancelled,
  CLOSED_QUEUE,
  Defect,
  InvalidOptions,
  QueueClosed,
  QueueFull,
  QueueTimeout,
  stackless,
  Timeout,
  type Origin,
  type QueueError
} from '../errors'
import { mismatch } from '../show'

export type Failure = Extract<Command<unknown>, { reason: unknown }>

/** The error that a caller gets for one of the core's reasons. `queue` is anything that stands for the queue. */
export function errorFor({ reason, job, waiting, running }: Failure, origin: Origin, queue: object): QueueError {
  switch (reason._tag) {
    case 'Cancelled':
      return stackless(() => new Cancelled(reason.cause, origin))
    case 'Timeout':
      return stackless(() => new Timeout(reason.ms, origin))
    case 'QueueTimeout':
      return stackless(() => new QueueTimeout(reason.ms, origin))
    case 'Full':
      return new QueueFull(waiting, running, { ...origin, group: reason.group })
    case 'Closed':
      return Object.defineProperty(new QueueClosed(origin), CLOSED_QUEUE, { value: queue })
    case 'TooCostly': {
      const { limit, of: option = 'cost' } = reason
      const expected = `at most the ${option === 'cost' ? "rate's limit" : 'concurrency'} of ${limit}`
      return new InvalidOptions([mismatch(option, expected, job.terms[option])], origin)
    }
    case 'BrokenDiscipline':
      return new Defect(reason.cause, origin)
  }
}
