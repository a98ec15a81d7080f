// The signal that a task is given. A crowd is told of its cancellation over several turns, and a task that looks at its
// signal meanwhile must not go on. So a look, or the task's end, has it told out of turn.
import { currentContext, enter, type Context } from './context'
import { Scope } from './scope'
import { isBetweenParts, onceTold, sweep } from './sweep'

const OWNER = /* @__PURE__ */ Symbol('fp-ts-scheduler')

type Owned = AbortSignal & { [OWNER]?: OwnSignal }

// Not a subclass, since some libraries know a signal by the name of its constructor.
const watchfulOver = (base: object): object & ThisType<Owned> => ({
  __proto__: base,
  get aborted(): boolean {
    this[OWNER]?.catchUp()
    return super.aborted
  },
  get reason(): unknown {
    this[OWNER]?.catchUp()
    return super.reason
  },
  throwIfAborted(): void {
    if (this.aborted) throw this.reason
  }
})

let base: object | undefined
let watchful: object

/** A signal that aborts when `scope` is cancelled. Its handlers run in the context in which it was made. */
export class OwnSignal {
  readonly tie: Scope
  readonly signal: Owned
  private readonly controller = new AbortController()
  private readonly context: Context | undefined

  constructor(scope: Scope | undefined) {
    this.signal = this.controller.signal
    this.context = scope && currentContext()
    this.tie = new Scope(scope, this.abort.bind(this))
    if (scope === undefined) return
    const given = Object.getPrototypeOf(this.signal) as object
    if (given !== base) watchful = watchfulOver((base = given))
    Object.setPrototypeOf(this.signal, watchful)
    this.signal[OWNER] = this
  }

  /** From now on no cancellation reaches it. */
  untie(): void {
    this.catchUp()
    this.tie.end()
    this.signal[OWNER] &&= undefined
  }

  catchUp(): void {
    if (this.tie.cancelled !== undefined && isBetweenParts()) sweep(this.abort.bind(this))
  }

  private abort(): void {
    const { tie, context, controller } = this
    onceTold(() => tie.ended || (context && enter(context, undefined, () => controller.abort(tie.reason))))
  }
}
