// A circuit breaker as a list of outcomes, beside the machine.
import { deepStrictEqual } from 'node:assert'
import * as fc from 'fast-check'
import * as Breaker from '../../src/core/machines/breaker'
import { between, choice, choose, weighted } from '../generators/settings'
import { deepFreeze } from '../step/values'

type Ending = 'Succeeded' | 'Failed' | 'Withdrawn'

class Naive {
  now = 0
  phase: Breaker.Phase = 'closed'
  told: string[] = []
  /** The tasks that were let through in this phase and have not ended. */
  private current: number[] = []
  private outcomes: Array<{ at: number; failed: boolean }> = []
  private openings = 0
  private openUntil = 0
  private askedAt: Record<number, number> = {}
  private lastProbe: number | undefined = undefined

  constructor(
    private readonly threshold: Breaker.Threshold,
    private readonly openFor: number
  ) {}

  look(): void {
    if (this.phase === 'open' && this.now >= this.openUntil) this.become('halfOpen')
  }

  ask(caller: number): void {
    if (this.phase === 'open') this.told.push(`deny ${caller} for ${this.openUntil - this.now}`)
    else if (this.phase === 'halfOpen' && this.awaitsProbe)
      this.told.push(`deny ${caller} for ${this.openFor * this.openings}`)
    else {
      this.current.push((this.lastProbe = caller))
      this.askedAt[caller] = this.now
      this.told.push(`allow ${caller}`)
    }
  }

  private get awaitsProbe(): boolean {
    const { lastProbe = -1 } = this
    return this.current.includes(lastProbe) && this.now - this.askedAt[lastProbe] < this.openFor * this.openings
  }

  end(caller: number, ending: Ending): void {
    if (!this.current.includes(caller)) return
    this.current = this.current.filter((other) => other !== caller)
    if (ending === 'Withdrawn') return
    this.outcomes.push({ at: this.now, failed: ending === 'Failed' })
    if (this.phase === 'halfOpen') this.become(ending === 'Failed' ? 'open' : 'closed')
    else if (this.trips) this.become('open')
  }

  private get trips(): boolean {
    const { threshold, outcomes, now } = this
    if (typeof threshold === 'number')
      return outcomes.slice(-threshold).filter(({ failed }) => failed).length === threshold
    const recent = outcomes.filter(({ at }) => now - at < threshold.per)
    const failures = recent.filter(({ failed }) => failed)
    return recent.length >= threshold.least && failures.length >= threshold.ratio * recent.length
  }

  private become(phase: Breaker.Phase): void {
    Object.assign(this, { phase, current: [], outcomes: [] })
    if (phase === 'closed') this.openings = 0
    if (phase === 'open') this.openUntil = this.now + this.openFor * ++this.openings
    this.told.push(phase)
  }
}

const threshold = fc.oneof(
  between(1, 3),
  fc.record({ ratio: fc.constantFrom(0.25, 0.5, 1), least: between(1, 4), per: between(1, 8) })
)

const move = weighted<'ask' | 'look' | number | readonly [Ending, number]>(
  [6, fc.constantFrom('ask', 'ask', 'ask', 'ask', 'look')],
  [5, fc.tuple(fc.constantFrom<Ending>('Failed', 'Failed', 'Succeeded', 'Succeeded', 'Withdrawn'), choice)],
  [2, between(1, 4)]
)

export const breakerProperty = fc.property(
  threshold,
  between(0, 4),
  fc.array(move, { maxLength: 60, size: 'max' }),
  (threshold, openFor, moves) => {
    const naive = new Naive(threshold, openFor)
    const told: string[] = []
    const tasks: Array<{ caller: number; era: number; askedAt: number }> = []
    let state = Breaker.initial<null>(threshold)

    function send(input: Breaker.Input<number, null>): void {
      const [next, commands] = Breaker.step(deepFreeze(state), input)
      state = next
      for (const command of commands) {
        if (command._tag === 'Allow')
          told.push(`allow ${tasks[tasks.push({ ...command, askedAt: input.now }) - 1].caller}`)
        if (command._tag === 'Deny') told.push(`deny ${command.caller} for ${command.retryAfter}`)
        if (command._tag === 'Changed') told.push(command.phase)
        if (command._tag === 'Time') send({ _tag: 'OpenFor', now: input.now, duration: openFor * command.attempt })
      }
    }

    for (const [caller, move] of moves.entries()) {
      if (typeof move === 'number') {
        naive.now += move
        continue
      }
      const { now } = naive
      const task = typeof move === 'string' ? undefined : choose(tasks, move[1])
      naive.look()
      if (move === 'ask') {
        naive.ask(caller)
        send({ _tag: 'Ask', now, caller })
      } else if (move === 'look' || task === undefined) send({ _tag: 'Look', now })
      else {
        tasks.splice(tasks.indexOf(task), 1)
        naive.end(task.caller, move[0])
        send({ _tag: move[0], now, era: task.era, askedAt: task.askedAt, error: null })
      }
      deepStrictEqual([state.phase, told], [naive.phase, naive.told])
    }
  }
)
