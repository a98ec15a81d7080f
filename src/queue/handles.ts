// Jobs with a handle: made by `fork` and `offer`, or on demand for a job that waits.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { open } from '../core/draft'
import { defaultTerms, type Terms } from '../core/job'
import { waitingJobs } from '../core/queries'
import type { InvalidOptions, QueueError } from '../errors'
import { read } from '../options/codec'
import { JobOptions, termsFor } from '../options/queue'
import { readArgument } from '../options/rule'
import { priorityRule } from '../options/settings'
import { right, type Result } from '../result'
import { cancelTogether } from '../runtime/cancellation'
import { currentScope } from '../runtime/context'
import { report } from '../runtime/unhandled'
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

/** Gives a job's outcome to a reader who will see a failure, so that it need not be reported. */
export function readOutcome(queued: QueuedTask, reader: (result: Result) => void): () => void {
  const kept = queued.keepOutcome()
  return kept.read((result) => {
    kept.unread = false
    reader(result)
  })
}

export function newHandle<E, A>(engine: Engine, queued: QueuedTask, terms: Terms): Job<E, A> {
  const { id } = queued
  const handle = {
    id,
    label: terms.label,
    key: terms.key,
    data: terms.data,
    priority: terms.priority,
    result: () => waitIn<E | QueueError, A>(currentScope(), (answer) => readOutcome(queued, answer as never)),
    cancel: () => engine.cancel(queued, 'the job was cancelled'),
    setPriority: (given: number) => () =>
      withArgument(readArgument(priorityRule, 'priority', given), (priority) => {
        if (queued.startedAt !== undefined || queued.answered) return
        handle.priority = priority
        engine.send({ _tag: 'SetPriority', id, priority })
      })
  }
  return handle
}

/** A queue gives the same handle each time that it lists a job. */
const handleOf = <E, A>(engine: Engine, queued: QueuedTask, terms: Terms): Job<E, A> =>
  (queued.keepOutcome().handle ??= newHandle(engine, queued, terms)) as Job<E, A>

const TRACKED = /* @__PURE__ */ termsFor({}, true)

function termsOf(options: JobOptions | undefined): Either<InvalidOptions, Terms> {
  const checked = options === undefined ? undefined : read(JobOptions, options)
  return checked?._tag === 'Left' ? checked : right(checked === undefined ? TRACKED : termsFor(checked.right, true))
}

const nobody = (): void => undefined

/** Submits a job that has no answer yet, or answers it if its options are bad. Gives the terms for its handle. */
export function submitForked(engine: Engine, queued: QueuedTask, options: JobOptions | undefined): Terms {
  const terms = termsOf(options)
  if (!queued.answered) {
    if (terms._tag === 'Left') queued.answer(terms)
    else engine.submit('Submit', terms.right, queued)
  }
  return terms._tag === 'Left' ? defaultTerms : terms.right
}

export function fork<E, A>(engine: Engine, task: TaskEither<E, A>, options?: JobOptions): Job<E, A> {
  const queued = new QueuedTask(task, nobody)
  queued.keepOutcome(true)
  return handleOf(engine, queued, submitForked(engine, queued, options))
}

export const offer = <E, A>(
  engine: Engine,
  task: TaskEither<E, A>,
  options?: JobOptions
): Promise<Either<QueueError, Job<E, A>>> =>
  waitIn<QueueError, Job<E, A>>(currentScope(), (answer) => {
    const terms = termsOf(options)
    if (terms._tag === 'Left') return answer(terms)
    // If an answer comes before admission, it is a refusal; afterwards the caller is no longer listening.
    const queued: QueuedTask = new QueuedTask(task, answer as never, {
      onAdmit: () => answer(right(handleOf(engine, queued, terms.right)))
    })
    queued.keepOutcome(true)
    engine.submit('Offer', terms.right, queued)
    return (error) => engine.cancel(queued, error)
  })

export function waitingHandles(engine: Engine): Job[] {
  const jobs = waitingJobs(open(engine.state(), engine.now()))
  const handles = jobs.map(({ terms, payload }) => handleOf(engine, payload, terms))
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
  const waiting = new Set(waitingJobs(engine.state()).map(({ id }) => id))
  cancelTogether(() => {
    for (const job of before) if (!kept.has(job.id) && waiting.has(job.id)) job.cancel()
    engine.send({ _tag: 'Rearrange', ids })
  })
}
