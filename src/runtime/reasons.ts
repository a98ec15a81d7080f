import type { Command } from '../core/protocol'
import {
  Cancelled,
  Defect,
  InvalidOptions,
  QueueClosed,
  QueueFull,
  QueueTimeout,
  Timeout,
  type QueueError
} from '../errors'
import { mismatch } from '../show'

/** The error that a caller gets for one of the core's reasons. */
export function errorFor({
  reason,
  job,
  waiting,
  running
}: Extract<Command<unknown>, { reason: unknown }>): QueueError {
  switch (reason._tag) {
    case 'Cancelled':
      return reason.cause instanceof Cancelled ? reason.cause : new Cancelled(reason.cause)
    case 'Timeout':
      return new Timeout(reason.ms)
    case 'QueueTimeout':
      return new QueueTimeout(reason.ms)
    case 'Full':
      return new QueueFull(waiting, running)
    case 'Closed':
      return new QueueClosed()
    case 'TooCostly':
      return new InvalidOptions([mismatch('cost', `at most the rate's limit of ${reason.limit}`, job.terms.cost)])
    case 'BrokenDiscipline':
      return new Defect(reason.cause)
  }
}
