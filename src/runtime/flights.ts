import type { Job } from '../core/job'
import type { Result } from '../result'
import type { Scope } from './scope'

/** A task from its `Start` to its `End`. */
export interface Flight<T> {
  job: Job<T>
  tracked: boolean
  /** The job's own. */
  scope: Scope | undefined
  startedAt: number
  /** Whether user code may run between its start and its call. */
  isLate: boolean
  place: number
  readonly launch: () => void
  readonly onValue: (result: Result) => void
  readonly onThrow: (cause: unknown) => void
}

/** What a call of a task gives. It is absent if the task threw, which is heard in another way. */
export type Ending = Promise<Result> | undefined

export function listen<T>(flight: Flight<T>, ending: Ending): void {
  void ending?.then(flight.onValue, flight.onThrow)
}

const MOST_SPARE = 64

/** The flights in the air, and then the spare ones. They are used again: fresh closures would be much of a job's cost. */
export class Flights<T> {
  private readonly all: Array<Flight<T>> = []
  private flying = 0

  spare(): Flight<T> | undefined {
    return this.all[this.flying]
  }

  /** Takes the `spare` one, or if there is none, a new one. */
  add(flight: Flight<T>): void {
    this.all[(flight.place = this.flying++)] = flight
  }

  remove(flight: Flight<T>): void {
    const { all } = this
    const last = all[--this.flying]
    all[(last.place = flight.place)] = last
    all[this.flying] = flight
    flight.job = flight.scope = undefined as never
    if (all.length - this.flying > MOST_SPARE) all.pop()
  }

  list(): Array<Flight<T>> {
    return this.all.slice(0, this.flying)
  }
}
