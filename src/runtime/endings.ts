import { checked, defect, type Result } from '../result'
import { mustYield, nextTurn } from './fairness'

interface Listener<J> {
  job: J | undefined
  readonly onValue: (result: Result) => void
  readonly onThrow: (cause: unknown) => void
}

// A fresh pair of closures for each task would be a tenth of all that a job allocates.
const MOST_SPARE_LISTENERS = 64

/** Who is told that a task has ended: at once, and then again when the scheduler may hear of it. */
export interface Audience<J> {
  onEnd(job: J): void
  onNews(job: J, result: Result): void
}

/** Brings the news that tasks have ended, in order. To let the event loop turn, it is enough to hold that news back. */
export class Endings<J> {
  private readonly spare: Array<Listener<J>> = []
  private held: Array<{ readonly job: J; readonly result: Result }> = []

  constructor(private readonly audience: Audience<J>) {}

  watch(job: J, ending: Promise<Result>): void {
    const listener = this.spare.pop() ?? this.newListener()
    listener.job = job
    ending.then(listener.onValue, listener.onThrow)
  }

  /** Brings the news that was held back, or as much of it as there is time for. */
  catchUp(mustPause: () => boolean): void {
    const { held } = this
    let done = 0
    while (done < held.length && (done === 0 || !mustPause())) {
      const { job, result } = held[done++]
      this.audience.onNews(job, result)
    }
    this.held = held.slice(done)
    if (done < held.length) this.catchUpNextTurn()
  }

  private catchUpNextTurn(): void {
    void nextTurn().then(() => this.catchUp(mustYield))
  }

  private newListener(): Listener<J> {
    const listener: Listener<J> = {
      job: undefined,
      onValue: (result) => this.hear(listener, checked(result)),
      onThrow: (cause) => this.hear(listener, defect(cause))
    }
    return listener
  }

  private hear(listener: Listener<J>, result: Result): void {
    const job = listener.job as J
    listener.job = undefined
    if (this.spare.length < MOST_SPARE_LISTENERS) this.spare.push(listener)
    this.audience.onEnd(job)
    if (this.held.length === 0 && !mustYield()) this.audience.onNews(job, result)
    else if (this.held.push({ job, result }) === 1) this.catchUpNextTurn()
  }
}
