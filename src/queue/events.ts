import type { Key } from '../core/job'
import type { Command } from '../core/protocol'
import type { Cancelled, QueueError, QueueTimeout, Timeout } from '../errors'
import type { Result } from '../result'
import type { QueuedTask } from './queued-task'

/** What every event carries. */
export interface EventBase {
  /** The time, as `performance.now` gives it. */
  readonly at: number
  /** The jobs that wait, just after the event. */
  readonly waiting: number
  /** The jobs that hold a slot, just after the event. */
  readonly running: number
}

/** What every event of a job carries. */
export interface JobEventBase extends EventBase {
  readonly id: number
  readonly label: string | undefined
  readonly key: Key | undefined
  readonly data: unknown
  /** Present if the job has one. */
  readonly group?: Key | undefined
  /** In milliseconds, if the job has one. It is part of `waited`. */
  readonly delay?: number | undefined
  /** Present if the job replaces the earlier ones with its key. */
  readonly replace?: true | undefined
  /** In milliseconds, if the job has one. */
  readonly maxDelay?: number | undefined
  /** Present if the job has them. */
  readonly slots?: number | undefined
  readonly priority: number
  readonly cost: number
  /** Present if the job has a `finalCost`. */
  readonly costIsEstimate?: true | undefined
  /** Milliseconds from acceptance to the start, or to this event if the job has not started. */
  readonly waited: number
  /** Milliseconds from the start to this event, or 0. */
  readonly ran: number
}

/**
 * A job has `Enqueued`, then `Started` if it gets so far, then exactly one of `Succeeded`, `Failed`, `TimedOut`,
 * `QueueTimedOut` and `Cancelled`; or it has `Refused` alone. The other events are the queue's own.
 */
export type QueueEvent =
  | (JobEventBase & { readonly _tag: 'Enqueued' })
  | (JobEventBase & { readonly _tag: 'Started' })
  | (JobEventBase & { readonly _tag: 'Succeeded'; readonly value: unknown })
  | (JobEventBase & { readonly _tag: 'Failed'; readonly error: unknown })
  | (JobEventBase & { readonly _tag: 'TimedOut'; readonly error: Timeout })
  | (JobEventBase & { readonly _tag: 'QueueTimedOut'; readonly error: QueueTimeout })
  | (JobEventBase & { readonly _tag: 'Cancelled'; readonly error: Cancelled })
  | (JobEventBase & { readonly _tag: 'Refused'; readonly error: QueueError })
  | (EventBase & { readonly _tag: 'Paused' })
  | (EventBase & { readonly _tag: 'Resumed' })
  /** A start has filled the last slot. */
  | (EventBase & { readonly _tag: 'Saturated' })
  /** The last waiting job has started or left. */
  | (EventBase & { readonly _tag: 'Empty' })
  /** No job waits or holds a slot any more. */
  | (EventBase & { readonly _tag: 'Idle' })
  /** New jobs are refused from now on. */
  | (EventBase & { readonly _tag: 'Closed' })

/** The events that are about one job. */
export type JobEvent = Extract<QueueEvent, JobEventBase>

/** The event with a given tag. */
export type EventOf<Tag extends QueueEvent['_tag']> = Extract<QueueEvent, { readonly _tag: Tag }>

/** The commands that listeners hear of. */
export type EventCommand = Exclude<Command<QueuedTask, Result>, { readonly _tag: 'Wake' | 'Continue' }>

export function tagOf(command: EventCommand): QueueEvent['_tag'] {
  switch (command._tag) {
    case 'Settle':
      return command.result._tag === 'Right' ? 'Succeeded' : 'Failed'
    case 'Start':
      return 'Started'
    case 'Admit':
      return 'Enqueued'
    case 'Notice':
      return command.notice
    case 'Refuse':
      return 'Refused'
    case 'Fail':
      return FAILURE_TAGS[command.reason._tag] ?? 'Failed'
  }
}

const FAILURE_TAGS: Partial<Record<string, QueueEvent['_tag']>> = {
  Cancelled: 'Cancelled',
  Timeout: 'TimedOut',
  QueueTimeout: 'QueueTimedOut'
}

/** `at` is the queue's time, which is `offset` ahead of the host's. `since` is for a job with no time of arrival. */
export function eventFor(
  command: EventCommand,
  at: number,
  offset: number,
  since: number,
  answer: Result | undefined
): QueueEvent {
  const base = { _tag: tagOf(command), at: at - offset, waiting: command.waiting, running: command.running }
  if (command._tag === 'Notice') return base as QueueEvent
  const { id, terms, payload } = command.job
  const { enqueuedAt = since, startedAt = at } = payload
  const { label, key, data, priority, cost, group, delay, replace, maxDelay, slots, finalCost } = terms
  const job = { id, label, key, data, priority, cost, waited: startedAt - enqueuedAt, ran: at - startedAt }
  const outcome = answer && (answer._tag === 'Right' ? { value: answer.right } : { error: answer.left })
  // The core's reason fixes both the tag and the class of the error, which the types cannot see.
  return Object.assign(
    base,
    job,
    outcome,
    group !== undefined && { group },
    delay !== undefined && { delay },
    replace === true && { replace },
    maxDelay !== undefined && { maxDelay },
    slots !== undefined && { slots },
    finalCost && { costIsEstimate: true }
  ) as QueueEvent
}
