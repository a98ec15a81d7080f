import * as E from 'fp-ts/Either'
import type { TaskEither } from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { now, onVirtualTime, wait } from './time'

type Name = string | number
export type Step<A = Name> = TaskEither<unknown, A>

/** Makes tasks, and keeps a record of what happens to them. Records read `a@0 b@100`. */
export class Work {
  peak = 0
  private running = 0
  private readonly calls: Array<readonly [Name, number]> = []
  private readonly signals: string[] = []

  constructor(private readonly library: typeof S = S) {}

  get starts(): string {
    return this.calls.map((call) => call.join('@')).join(' ')
  }

  /** The starts, without their times. */
  get order(): string {
    return this.calls.map(([name]) => name).join(' ')
  }

  get aborts(): string {
    return this.signals.join(' ')
  }

  /** Succeeds with its name after `ms`, cancelled or not. */
  readonly ok = <A extends Name>(name: A, ms = 0): Step<A> => this.recorded(name, () => wait(ms), E.right(name))

  /** Fails with its name after `ms`, cancelled or not. */
  readonly bad = (name: Name, ms = 0): Step<never> => this.recorded(name, () => wait(ms), E.left(name))

  /** As `ok`, but it ends as soon as its signal aborts. */
  readonly polite = <A extends Name>(name: A, ms = Infinity): Step<A> =>
    this.library.cancellable((signal) => {
      const aborted = new Promise((resolve) =>
        signal.addEventListener('abort', () => resolve(this.signals.push(`${name}@${now()}`)))
      )
      return this.recorded(name, () => Promise.race([wait(ms), aborted]), E.right(name))
    })

  /** An `ok` task for each letter. */
  readonly each = (names: string, ms = 0): Array<Step<string>> => [...names].map((name) => this.ok(name, ms))

  private recorded<A>(name: Name, last: () => Promise<unknown>, result: E.Either<unknown, A>): Step<A> {
    return async () => {
      this.calls.push([name, now()])
      this.peak = Math.max(this.peak, ++this.running)
      await last()
      this.running--
      return result
    }
  }
}

/** A test on virtual time. */
export const timed = (name: string, body: (work: Work) => Promise<unknown>): void =>
  test(name, () => onVirtualTime(() => body(new Work())))

export const boom = new Error('boom')

export const explode = (): never => {
  throw boom
}

/** As `TE.fromIO`, which acts a microtask late, but at once. */
export const doing =
  (action: () => unknown): Step<unknown> =>
  async () =>
    E.right(action())

export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index)
