import type { Either } from 'fp-ts/lib/Either.js'
import type { IO } from 'fp-ts/lib/IO.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { Cancelled, InvalidOptions, stackless, tagOfOurs, type QueueError } from '../errors'
import { read } from '../options/codec'
import { millis } from '../options/duration'
import { QueueOptions, type JobOptions } from '../options/queue'
import { failing, left, type Result } from '../result'
import { callTask } from '../runtime/call'
import { cancelTogether } from '../runtime/cancellation'
import { currentScope } from '../runtime/context'
import { Scope } from '../runtime/scope'
import { onAbort } from '../runtime/signals'
import { runIn } from '../runtime/supervise'
import { Timer } from '../runtime/timer'
import { discard } from '../runtime/unhandled'
import { mismatch } from '../show'
import { Engine } from './engine'
import { newHandle, submitForked } from './handles'
import { QueuedTask } from './queued-task'
import type { Job } from './types'

/** What the body of `withTaskGroup` is given. `E` is the error with which a forked task may fail. */
export interface TaskGroup<E> {
  /**
   * Adds a task to the group. It never waits, so a task may fork more. A task that the group refuses, as with
   * `QueueFull`, fails the group. After the group's end a task is not run, and its result is `QueueClosed`.
   */
  readonly fork: <B>(task: TaskEither<E | QueueError, B>, options?: NoInfer<JobOptions<E, B>>) => IO<Job<E, B>>
  /** Cancels every task that has been forked so far, and what those go on to fork outside a clean-up. The body goes on. */
  readonly cancel: IO<void>
}

const ignore = (): void => undefined

/** One run of a group. The body and every forked task run in scopes below its own. */
class Group {
  private readonly scope: Scope
  private readonly engine: Engine
  private readonly cancelled = stackless(() => new Cancelled('the tasks of its group were cancelled'))
  /** The forked tasks that have no outcome yet. */
  private unanswered = 0
  private value: Result | undefined = undefined
  private failure: Result | undefined = undefined
  private deadline: Timer | undefined = undefined
  private onChange = ignore

  constructor(private readonly options: QueueOptions) {
    this.scope = new Scope(currentScope(), (cause) => {
      this.failure ??= left(cause)
      this.engine.send({ _tag: 'Abort', cause: cause.reason })
      this.onChange()
    })
    this.engine = new Engine({ ...options, signal: undefined }, this.scope)
  }

  async run(body: (tasks: TaskGroup<unknown>) => TaskEither<unknown, unknown>): Promise<Result> {
    const tasks: TaskGroup<unknown> = {
      fork: (task, options) => () => this.fork(task, options),
      cancel: () => this.cancel()
    }
    const unlisten = this.options.signal && onAbort(this.options.signal, this.scope)
    const bodyScope = new Scope(this.scope)
    void runIn(
      bodyScope,
      () => callTask(body(tasks)),
      (result) => this.onBodyEnd(result, bodyScope)
    )
    while (this.failure === undefined && (this.value === undefined || this.unanswered > 0))
      await new Promise<void>((resolve) => (this.onChange = resolve))
    unlisten?.()
    this.deadline?.cancel()
    this.engine.send({ _tag: 'Close' })
    await this.leftoversEnded()
    return this.failure ?? (this.value as Result)
  }

  private fork<B>(task: TaskEither<unknown, B>, options: JobOptions | undefined): Job<unknown, B> {
    const { engine, cancelled } = this
    // A task that ignores its cancellation must not keep the group going.
    const isCancelled = currentScope()?.cancelled === cancelled
    const counts = !isCancelled && !engine.state().controls.closed
    const queued = new QueuedTask(task, counts ? this.onOutcome : ignore)
    queued.keepOutcome()
    if (counts) this.unanswered++
    if (isCancelled) queued.answer(left(cancelled))
    return newHandle(engine, queued, submitForked(engine, queued, options))
  }

  private cancel(): void {
    const { engine, cancelled } = this
    cancelTogether(() => {
      engine.send({ _tag: 'Clear', cause: cancelled.reason })
      for (const { id } of engine.running()) engine.send({ _tag: 'Cancel', id, cause: cancelled })
    })
  }

  private readonly onOutcome = (outcome: Result): void => {
    if (outcome._tag === 'Left' && tagOfOurs(outcome.left) !== 'Cancelled') this.fail(outcome)
    if (--this.unanswered === 0) this.onChange()
  }

  private onBodyEnd(result: Result, bodyScope: Scope): void {
    const { closeWithin } = this.options
    if (bodyScope.cancelled !== undefined) return discard(result, bodyScope)
    if (result._tag === 'Left') return this.fail(result)
    this.value = result
    if (closeWithin !== undefined && this.unanswered > 0)
      this.deadline = Timer.after(millis(closeWithin), () =>
        this.engine.send({ _tag: 'Abort', cause: 'closeWithin has passed' })
      )
    this.onChange()
  }

  private fail(failure: Result): void {
    if (this.failure !== undefined) return discard(failure, this.scope)
    this.failure = failure
    this.scope.cancel(stackless(() => new Cancelled('another task of its group failed')))
  }

  private leftoversEnded(): Promise<void> {
    const { scope, options } = this
    return new Promise((resolve) => {
      const timer = options.grace === undefined ? undefined : Timer.after(millis(options.grace), () => resolve())
      scope.onEmpty = () => resolve(timer?.cancel())
      scope.end()
    })
  }
}

/**
 * Runs `body` with a queue that owns its jobs. Gives the body's value when the body and every forked task have ended.
 *
 * The first `Left` of any of them cancels the others, and is the result. A forked task that ends in `Cancelled` is no
 * failure. Before the group answers, it waits until cancelled work has really ended, its clean-up included, or until
 * `grace` has passed, which by default it never does.
 *
 * The options hold for the forked tasks. `signal` cancels the body too, and the result is then `Cancelled`.
 * `closeWithin` counts from the end of the body; the tasks that it cancels are no failure.
 *
 * @example
 * withTaskGroup<HttpError>({ concurrency: 8 })((tasks) => TE.fromIO(tasks.fork(crawl(tasks, '/'))))
 */
export function withTaskGroup<E = never>(
  given: QueueOptions = {}
): <E2, A>(body: (tasks: TaskGroup<E>) => TaskEither<E2, A>) => TaskEither<E | E2 | QueueError, A> {
  const checked = read(QueueOptions, given)
  if (checked._tag === 'Left') return () => failing(checked.left)
  if (checked.right.paused === true)
    return () => failing(new InvalidOptions([mismatch('paused', 'false', true, 'nothing could resume a task group')]))
  return <E2, A>(body: (tasks: TaskGroup<E>) => TaskEither<E2, A>) =>
    () => {
      const { signal } = checked.right
      const cancelled = currentScope()?.cancelled ?? (signal?.aborted ? new Cancelled(signal.reason) : undefined)
      if (cancelled !== undefined) return Promise.resolve(left(cancelled))
      return new Group(checked.right).run(body as never) as Promise<Either<E | E2 | QueueError, A>>
    }
}
