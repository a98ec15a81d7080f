import { freshStack, stack } from './call'
import { Timer } from './clock'
import { Lane, pass } from './fairness'
import { host, timeOn, type Timers } from './host'
import { afterSweep, isSweeping, isTelling, onceTold } from './sweep'

/** A pure machine. An input holds the time, and the commands say what to do about it. */
export type Step<State, Input, Command> = (state: State, input: Input) => readonly [State, ReadonlyArray<Command>]

type Chore = () => void

const ROOMY_MAILBOX = 1024
// What one ring of the timer may cost, for the gate.
export const MOST_IN_A_TICK = 512

/** User code's throws are all caught, so a throw in a driver should mean that its caller left too little stack. */
export function isOverflow(cause: unknown): true {
  if (/stack|recursion/i.test(String(cause))) return true
  throw cause
}

/**
 * Runs a machine, with one mailbox and one timer. An input is stepped and its commands are obeyed at once, so user code
 * always reads a current state. Whatever calls user code is a chore, which waits in the mailbox for one loop; so
 * re-entrant calls keep their order and use no stack.
 *
 * The methods that every job passes hold no closure, whose variables would be allocated at each call.
 */
export abstract class Driver<State, Input, Command> {
  protected readonly lane = new Lane()
  private mailbox: Array<Chore | undefined> = []
  private done = 0
  private posted = 0
  private draining = false
  private awaitingSweep = false
  private timer: Timer | undefined = undefined
  private wakeAt = Infinity
  private clock: Timers['clock'] | undefined = undefined
  private lastTime = -Infinity
  /** Our time less the host's. It is 0 until one clock replaces another, as between tests. */
  protected offset = 0

  constructor(
    private readonly step: Step<State, Input, Command>,
    public state: State
  ) {}

  /** Carries out a command. It calls no user code, but may `post` some. */
  protected abstract obey(command: Command, input: Input): void

  /** Called when all of a step's commands have been obeyed. */
  protected afterStep?(input: Input): void

  /** Tells the machine that the time it asked to be woken at has come. */
  protected tick?(dueBy: number): void

  /** Does the chore that was kept back in place of a `post` to an empty mailbox, if there is one. */
  protected doFirst?(): void

  /** Called whenever the mailbox is empty, until it has nothing more to do and says false. */
  protected proceed?(): boolean

  send(input: Input): void {
    const stepped = this.step(this.state, input)
    this.state = stepped[0]
    this.obeyFrom(0, stepped[1], input)
  }

  private obeyFrom(index: number, commands: ReadonlyArray<Command>, input: Input): void {
    try {
      for (; index < commands.length; index++) this.obey(commands[index], input)
      this.afterStep?.(input)
      this.drain()
    } catch (cause) {
      void freshStack.then(this.obeyAgain.bind(this, cause, index, commands, input))
    }
  }

  private obeyAgain(cause: unknown, index: number, commands: ReadonlyArray<Command>, input: Input): void {
    if (isOverflow(cause)) this.obeyFrom(index, commands, input)
  }

  /** Whether a chore that was posted now would be done at once, with no user code before it. */
  protected get isPrompt(): boolean {
    return !this.draining && this.posted === 0
  }

  protected post(chore: Chore): void {
    this.mailbox[this.posted++] = chore
  }

  /** Whether chores are being done or wait, so that the state is ahead of what user code has seen. */
  get busy(): boolean {
    return this.draining || this.awaitingSweep
  }

  protected drain(): void {
    if (this.draining) return
    const mustWait = isTelling()
    this.draining = true
    if (mustWait) return onceTold(this.resume)
    if (stack.depth >= stack.deepest) return void freshStack.then(this.resume)
    stack.depth++
    try {
      this.doFirst?.()
      do this.doChores()
      while (this.mayProceed() && (this.proceed?.() === true || this.posted > 0))
      this.draining = false
    } catch (cause) {
      // The chore is still in the mailbox.
      void freshStack.then(isOverflow.bind(undefined, cause)).then(this.resume)
    } finally {
      stack.depth--
    }
  }

  private doChores(): void {
    if (this.posted === 0) return
    for (; this.done < this.posted; this.mailbox[this.done++] = undefined) this.mailbox[this.done]?.()
    if (this.posted > ROOMY_MAILBOX) this.mailbox = []
    this.done = this.posted = 0
  }

  private mayProceed(): boolean {
    if (!isSweeping()) return true
    if (!this.awaitingSweep) afterSweep(this.endSweep.bind(this))
    this.awaitingSweep = true
    return false
  }

  private endSweep(): void {
    this.awaitingSweep = false
    this.drain()
  }

  private readonly resume = (): void => {
    this.draining = false
    this.drain()
  }

  /** The time, which never goes back. If the host's clock is replaced, ours goes on from where it was. */
  time(): number {
    const timers = host.timers()
    const hostTime = timeOn(timers)
    if (timers.clock !== this.clock || hostTime + this.offset < this.lastTime) {
      if (this.clock !== undefined) this.offset = Math.ceil(this.lastTime - hostTime)
      this.clock = timers.clock
      this.setTimer()
    } else if (this.timer !== undefined && (this.timer.timers !== timers || timers.forgetful)) this.setTimer()
    return (this.lastTime = Math.max(this.lastTime, hostTime + this.offset))
  }

  /** A timer that is set too early is left alone: ringing for nothing once is cheaper than moving it for every job. */
  protected wake(at: number): void {
    this.wakeAt = at
    const { timer } = this
    if (at === Infinity || timer === undefined || timer.at + this.offset > at) this.setTimer()
  }

  private setTimer(): void {
    const { wakeAt } = this
    this.timer?.cancel()
    this.timer = wakeAt === Infinity ? undefined : new Timer(wakeAt - this.offset, this.ring.bind(this))
  }

  private ring(hostDueBy: number): void {
    this.timer = undefined
    const dueBy = Math.min(hostDueBy + this.offset, this.time())
    // Behind the lane's news: a task that ended in time must not be timed out.
    const tick = (): void => {
      this.tick?.(dueBy)
      if (this.wakeAt <= dueBy) pass(this.lane, tick, MOST_IN_A_TICK)
      else this.wake(this.wakeAt)
    }
    pass(this.lane, tick)
  }
}
