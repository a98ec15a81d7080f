// The jobs that a dispatcher in process can be asked about by id.
import { Cancelled } from '../errors'
import { left } from '../result'
import { attempt } from '../runtime/call'
import { now } from '../runtime/clock'
import { Scope } from '../runtime/scope'
import { awaitAnswer } from './awaiting'
import type { Outcome } from './perform'

export class SubmittedJob {
  private readonly scope = new Scope(undefined, undefined)
  private readonly waiters = new Set<(outcome: Outcome) => void>()
  private outcome: Outcome | undefined = undefined

  async start(task: () => Promise<Outcome>): Promise<void> {
    const outcome = await attempt(this.scope, task)
    this.scope.end()
    this.settle(outcome)
  }

  result(): Promise<Outcome> {
    return awaitAnswer((answer: (outcome: Outcome) => void) => {
      if (this.outcome !== undefined) return answer(this.outcome)
      this.waiters.add(answer)
      return () => this.waiters.delete(answer)
    })
  }

  cancel(): boolean {
    if (this.outcome !== undefined) return false
    const error = new Cancelled('the job was cancelled')
    this.settle(left(error))
    this.scope.cancel(error)
    return true
  }

  private settle(outcome: Outcome): void {
    this.outcome ??= outcome
    for (const answer of this.waiters) answer(this.outcome)
    this.waiters.clear()
  }
}

/** Forgets a job `keepFor` after its end. It does so when it is next used, so that it needs no timer. */
export class Submitted {
  private readonly jobs = new Map<string, SubmittedJob>()
  // Oldest first. Taking from the front of a Map, again and again, is quadratic.
  private expiring: Array<{ readonly key: string; readonly at: number }> = []
  private expired = 0

  constructor(private readonly keepFor: number) {}

  find(name: string, id: string): SubmittedJob | undefined {
    this.forgetExpired()
    return this.jobs.get(keyOf(name, id))
  }

  /** Resolves when the job has ended. */
  async add(name: string, id: string, task: () => Promise<Outcome>): Promise<void> {
    const key = keyOf(name, id)
    const job = new SubmittedJob()
    this.jobs.set(key, job)
    await job.start(task)
    this.expiring.push({ key, at: now() + this.keepFor })
  }

  private forgetExpired(): void {
    const time = now()
    while (this.expiring[this.expired]?.at <= time) this.jobs.delete(this.expiring[this.expired++].key)
    if (this.expired * 2 <= this.expiring.length) return
    this.expiring = this.expiring.slice(this.expired)
    this.expired = 0
  }
}

const keyOf = (name: string, id: string): string => JSON.stringify([name, id])
