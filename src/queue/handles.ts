// Jobs with a handle: made by `fork` and `offer`, or on demand for a job that waits.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { defaultTerms, type Terms } from '../core/job'
import { waitingJobs } from '../core/queries'
import { Cancelled, type InvalidOptions, type QueueError } from '../errors'
import { read } from '../options/codec'
import { JobOptions, termsFor } from '../options/queue'
import { readArgument } from '../options/rule'
import { priorityRule } from '../options/settings'
import { right, type Result } from '../result'
import { report } from '../runtime/call'
import { currentScope } from '../runtime/context'
import { sweep } from '../runtime/scope'
import { waitIn } from '../runtime/waiting'
import { mismatch } from '../show'
import type { Engine } from './engine'
import { QueuedTask } from './queued-task'
import type { Job } from './types'

/** An `IO<void>` has nowhere to put an error, so a bad argument is reported, and nothing is done. */
export function withArgument<A>(argument: Either<InvalidOptions, A>, act: (value: A) => void): void {
  if (argument._tag === 'Left') report('a call was ignored', argument.left)
  else act(argument.right)
}

function attachHandle<E, A>(engine: Engine, ticket: QueuedTask, id: number, terms: Terms): Job<E, A> {
  const outcome = ticket.outcome() as Promise<Either<E | QueueError, A>>
  const scope = (ticket.scope ??= engine.scopeFor(ticket, id, undefined))
  const handle = {
    id,
    label: terms.label,
    key: terms.key,
    data: terms.data,
    priority: terms.priority,
    result: () => waitIn<E | QueueError, A>(currentScope(), (answer) => void outcome.then(answer)),
    cancel: () => {
      if (!ticket.answered) scope.cancel(new Cancelled('the job was cancelled'))
    },
    setPriority: (given: number) => () =>
      withArgument(readArgument(priorityRule, 'priority', given), (priority) => {
        if (ticket.started || ticket.answered) return
        handle.priority = priority
        engine.send({ _tag: 'SetPriority', id, priority })
      })
  }
  return (ticket.noted().handle = handle)
}

function launch<E, A>(
  engine: Engine,
  how: 'Submit' | 'Offer',
  task: TaskEither<E, A>,
  options: JobOptions = {},
  onAdmission?: (outcome: Either<QueueError, Job<E, A>>) => void
): { readonly job: Job<E, A>; readonly ticket: QueuedTask } {
  const checked = read(JobOptions, options)
  const terms = checked._tag === 'Left' ? defaultTerms : termsFor(checked.right, true)
  // If an answer comes before admission, it is a refusal; afterwards the caller is no longer listening.
  const ticket = new QueuedTask(task, (refusal: Result) => onAdmission?.(refusal as Either<QueueError, never>))
  const job = attachHandle<E, A>(engine, ticket, checked._tag === 'Left' ? 0 : engine.state.nextId, terms)
  if (onAdmission !== undefined) ticket.noted().onAdmit = () => onAdmission(right(job))
  if (checked._tag === 'Left') ticket.answer(checked)
  else engine.submit(how, terms, ticket)
  return { job, ticket }
}

export const fork = <E, A>(engine: Engine, task: TaskEither<E, A>, options?: JobOptions): Job<E, A> =>
  launch(engine, 'Submit', task, options).job

export const offer = <E, A>(
  engine: Engine,
  task: TaskEither<E, A>,
  options?: JobOptions
): Promise<Either<QueueError, Job<E, A>>> =>
  waitIn<QueueError, Job<E, A>>(currentScope(), (answer) => {
    const { ticket } = launch(engine, 'Offer', task, options, answer)
    return (error) => ticket.scope?.cancel(error)
  })

export function waitingHandles(engine: Engine): Job[] {
  const jobs = waitingJobs(engine.state)
  const handles = jobs.map(
    ({ id, terms, payload }) => payload.notes?.handle ?? attachHandle(engine, payload, id, terms)
  )
  if (jobs.some(({ terms }) => !terms.tracked)) engine.send({ _tag: 'Track' })
  return handles
}

export function rearrange(engine: Engine, f: (waiting: Job[]) => ReadonlyArray<Job>): void {
  const before = waitingHandles(engine)
  let ids: ReadonlyArray<number>
  try {
    const after = f([...before])
    if (!Array.isArray(after) || after.some((job) => typeof job?.id !== 'number'))
      throw new TypeError(mismatch('the new order', 'an array of jobs', after))
    ids = after.map((job: Job) => job.id)
  } catch (cause) {
    return report('rearrange failed, and the order is as it was', cause)
  }
  const kept = new Set(ids)
  const waiting = new Set(waitingJobs(engine.state).map(({ id }) => id))
  sweep(() => {
    for (const job of before) if (!kept.has(job.id) && waiting.has(job.id)) job.cancel()
    engine.send({ _tag: 'Rearrange', ids })
  })
}
