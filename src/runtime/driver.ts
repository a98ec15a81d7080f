import { freshStack, MAX_DEPTH } from './call'
import { afterCancellation, callUserCode, cancelTogether, isCallingBack, mayCallUserCode } from './cancellation'
import { globals } from './globals'

export interface Machine<Input, Command> {
  /** The pure part. An input holds the time, and the commands say what to do about it. */
  readonly step: (input: Input) => ReadonlyArray<Command>
  /** Carries out a command. It may cancel scopes, but must leave any call of user code to `defer`. */
  readonly obey: (command: Command, input: Input) => void
  /** Called whenever no callback is pending. This is the place to start more work. */
  readonly proceed?: (() => void) | undefined
}

/** Keeps the state of a machine whose step gives a new one. */
export class Store<State, Input, Command> {
  constructor(
    public state: State,
    private readonly next: (state: State, input: Input) => readonly [State, ReadonlyArray<Command>]
  ) {}

  readonly step = (input: Input): ReadonlyArray<Command> => {
    const [state, commands] = this.next(this.state, input)
    this.state = state
    return commands
  }
}

/**
 * Runs a machine. An input is stepped and its commands are obeyed at once, so user code always reads a current state.
 * Callbacks that run user code wait for one loop. So when they call back in, they keep their order and use no stack.
 */
export class Driver<Input, Command> {
  // It keeps its length, since to empty an array and grow it again would cost a fifth of a job.
  private readonly pending: Array<(() => void) | undefined> = []
  private added = 0
  private done = 0
  private isLooping = false
  private mustLoopAgain = false

  constructor(private readonly machine: Machine<Input, Command>) {}

  send(input: Input): void {
    const commands = this.machine.step(input)
    // If a command cancels a scope, its abort handlers wait until all the commands have been obeyed.
    if (commands.length > 0) cancelTogether(this.obeyAll, commands, input)
    this.flush()
  }

  private readonly obeyAll = (commands: ReadonlyArray<Command>, input: Input): void => {
    for (let index = 0; index < commands.length; index++) this.machine.obey(commands[index], input)
  }

  /** Runs `callback` in the next `flush`. */
  defer(callback: () => void): void {
    this.pending[this.added++] = callback
  }

  /** Runs the pending callbacks and lets the machine proceed, until neither has more to do. */
  flush(): void {
    const { stack } = globals
    this.mustLoopAgain = true
    if (this.isLooping) return
    this.isLooping = true
    // In the middle of a cancellation, or deep in the stack, the loop has to wait a moment.
    if (!mayCallUserCode()) return callUserCode(this.resume)
    if (stack.depth >= MAX_DEPTH) return void freshStack.then(this.resume)
    stack.depth++
    try {
      while (this.mustLoopAgain) this.loopOnce()
    } finally {
      stack.depth--
      this.isLooping = false
    }
  }

  private loopOnce(): void {
    const { pending } = this
    while (this.done < this.added) {
      const callback = pending[this.done]
      pending[this.done++] = undefined
      callback?.()
    }
    this.added = this.done = 0
    this.mustLoopAgain = false
    // While abort handlers run, one of them may yet cancel the job that would start next.
    if (isCallingBack()) afterCancellation(() => this.flush())
    else this.machine.proceed?.()
  }

  private readonly resume = (): void => {
    this.isLooping = false
    this.flush()
  }
}
