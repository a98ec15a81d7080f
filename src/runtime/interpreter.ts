import type { Job } from '../core/job'
import type { Changes, Command, Config, Input } from '../core/protocol'
import { initial, type State } from '../core/state'
import { step } from '../core/step'
import { Cancelled } from '../errors'
import { left, type Result } from '../result'
import { invoke } from './call'
import { now, Timer } from './clock'
import { Endings, type Audience } from './endings'
import { errorFor } from './reasons'
import { afterSweep, Scope } from './scope'

/** A job's payload: the way to its task and back to its caller. */
export interface Ticket {
  /** The job's own scope. Only a job that can be cancelled has one. */
  scope: Scope | undefined
  started: boolean
  /** Calls `f` in the async context that the task must run in. */
  runInAsyncScope<This, A>(f: (this: This, argument: A) => void, self: This, argument: A): void
  call(): Promise<Result>
  answer(result: Result): void
}

/** The queue or combinator that an interpreter works for. */
export interface Owner<T> {
  /** The scope of the jobs that have none of their own. */
  readonly scope: Scope | undefined
  /** Sees each job's and each notice's command, with the time of its step and the answer that it gave. */
  onCommand(command: Command<T, Result>, at: number, answer: Result | undefined): void
  /** Called whenever no command is left to run. */
  onQuiet(): void
}

type Commands<T> = ReadonlyArray<Command<T, Result>>

export const needsClock = ({ rates, spacing, timeout, queueTimeout }: Changes): boolean =>
  (rates ?? spacing ?? timeout ?? queueTimeout) !== undefined

const callTicket = (ticket: Ticket): Promise<Result> => ticket.call()

/** Feeds inputs to `step` and carries out its commands. It decides nothing itself. */
export class Interpreter<T extends Ticket> implements Audience<Job<T>> {
  state: State<T>
  /** Whether time matters yet. Until it does the clock is not read, which would be a good part of a step's cost. */
  timed: boolean
  private draining = false
  private continuing = false
  private mailbox: Array<{ readonly commands: Commands<T>; readonly at: number }> = []
  private readonly endings = new Endings<Job<T>>(this)
  private timer: Timer | undefined = undefined

  constructor(
    config: Config,
    private readonly owner: Owner<T>
  ) {
    this.state = initial(config)
    this.timed = needsClock(config)
  }

  now(): number {
    return this.timed ? now() : 0
  }

  /**
   * An input takes effect at once, so user code always reads a current state. If a command is running, the new
   * commands wait in the mailbox for the one loop below, so re-entrant calls keep their order and use no stack.
   */
  send(input: Input<T, Result>): void {
    const stepped = step(this.state, input)
    this.state = stepped[0]
    if (this.draining) this.mailbox.push({ commands: stepped[1], at: input.now })
    else this.drain(stepped[1], input.now)
  }

  /** Whether commands are being run, so that the state is ahead of what has been done. */
  get busy(): boolean {
    return this.draining
  }

  private drain(commands: Commands<T>, at: number): void {
    this.draining = true
    try {
      this.execute(commands, at)
      while (this.mailbox.length > 0 || this.continuing) this.takeMail()
    } finally {
      this.draining = false
    }
    this.owner.onQuiet()
  }

  // The next start waits for an empty mailbox: any command in it may run user code that wants to prevent that start.
  private takeMail(): void {
    const letters = this.mailbox
    if (letters.length > 0) {
      this.mailbox = []
      for (const letter of letters) this.execute(letter.commands, letter.at)
    } else {
      this.continuing = false
      afterSweep(this.advance)
    }
  }

  private execute(commands: Commands<T>, at: number): void {
    for (let index = 0; index < commands.length; index++) {
      const command = commands[index]
      switch (command._tag) {
        case 'Start':
          this.owner.onCommand(command, at, undefined)
          this.start(command.job, command.tracked)
          break
        case 'Settle':
          command.job.payload.answer(command.result)
          this.owner.onCommand(command, at, command.result)
          break
        case 'Fail':
        case 'Refuse':
          this.owner.onCommand(command, at, this.fail(command))
          break
        case 'Admit':
        case 'Notice':
          this.owner.onCommand(command, at, undefined)
          break
        case 'Wake':
          this.wakeAt(command.at)
          break
        case 'Continue':
          this.continuing = true
      }
    }
  }

  private readonly advance = (): void => this.send({ _tag: 'Advance', now: this.now() })

  private start(job: Job<T>, tracked: boolean): void {
    const ticket = job.payload
    ticket.started = true
    if (tracked) ticket.scope ??= new Scope(undefined, undefined)
    ticket.runInAsyncScope(this.launch, this, job)
  }

  private launch(job: Job<T>): void {
    const scope = job.payload.scope ?? this.owner.scope
    // Whatever ran between the step and this command may have cancelled the job.
    const ending = scope?.cancelled ? Promise.resolve(left(scope.cancelled)) : invoke(scope, callTicket, job.payload)
    this.endings.watch(job, ending)
  }

  onEnd(job: Job<T>): void {
    job.payload.scope?.end()
  }

  onNews(job: Job<T>, result: Result): void {
    this.send({ _tag: 'End', now: this.now(), job, result })
  }

  private fail(command: Extract<Command<T>, { reason: unknown }>): Result {
    const ticket = command.job.payload
    const error = errorFor(command)
    const answer = left(error)
    ticket.answer(answer)
    if (ticket.started) ticket.scope?.cancel(error instanceof Cancelled ? error : new Cancelled(error), error)
    else ticket.scope?.end()
    return answer
  }

  // A timer that is set too early is left alone: ringing for nothing once is cheaper than moving it for every job.
  private wakeAt(at: number): void {
    if (this.timer !== undefined && this.timer.at <= at && at < Infinity) return
    this.timer?.cancel()
    this.timer = at === Infinity ? undefined : new Timer(at, () => this.ring())
  }

  private ring(): void {
    this.timer = undefined
    // A task that ended in time must not be timed out.
    this.endings.catchUp(() => false)
    this.send({ _tag: 'Tick', now: this.now() })
    this.wakeAt(this.state.controls.wakeAt)
  }
}
