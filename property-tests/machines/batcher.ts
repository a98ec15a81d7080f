// A batcher as a list of batches, beside the machine.
import { deepStrictEqual } from 'node:assert'
import * as fc from 'fast-check'
import * as Batcher from '../../src/core/machines/batcher'
import { between, choice, choose, weighted } from '../generators/settings'
import { deepFreeze } from '../step/values'

type Input = Batcher.Input<Batcher.Caller, null>
type Command = Batcher.Command<Batcher.Caller, null>

interface Batch {
  readonly number: number
  readonly dueAt: number
  phase: 'gathering' | 'due' | 'queued' | 'sent'
  /** Those that someone still waits for, in the order in which they were asked for. */
  ids: number[]
  callers: Batcher.Caller[]
}

class Naive {
  batches: Batch[] = []
  private opened = 0
  private lastSentAt = -Infinity
  private commands: Command[] = []

  constructor(private readonly settings: Batcher.Settings) {}

  thatAre(...phases: Array<Batch['phase']>): Batch[] {
    return this.batches.filter(({ phase }) => phases.includes(phase))
  }

  /** When the next batch that is due may be queued. */
  private get queueAt(): number {
    const { spacing } = this.settings
    const mustWait = this.thatAre('due').length === 0 || (spacing > 0 && this.thatAre('queued').length > 0)
    return mustWait ? Infinity : this.lastSentAt + spacing
  }

  get wakeAt(): number {
    return Math.min(this.queueAt, ...this.thatAre('gathering').map(({ dueAt }) => dueAt))
  }

  step(input: Input): Command[] {
    this.apply(input)
    while (this.queueAt <= input.now) {
      const [batch] = this.thatAre('due')
      batch.phase = 'queued'
      this.commands.push({ _tag: 'Queue', batch: batch.number })
    }
    return this.commands.splice(0)
  }

  private apply(input: Input): void {
    const [batch] = this.batches.filter(({ number }) => 'batch' in input && number === input.batch)
    switch (input._tag) {
      case 'Request':
        return this.join(input.caller, input.now)
      case 'Leave':
        batch.callers = batch.callers.filter((caller) => caller !== input.caller)
        batch.ids = batch.ids.filter((id) => batch.callers.some((caller) => caller.id === id))
        return batch.ids.length === 0 ? this.close(batch, true) : undefined
      case 'Sent':
        this.lastSentAt = input.now
        return void (batch.phase = 'sent')
      case 'Ended':
        return this.close(batch, false)
      case 'Clear':
        return this.thatAre('gathering', 'due', 'queued').forEach((each) => this.close(each, true))
      default:
        for (const each of this.thatAre('gathering'))
          if (input._tag === 'Flush' || each.dueAt <= input.now) each.phase = 'due'
    }
  }

  private join(caller: Batcher.Caller, now: number): void {
    const { maxSize, maxWait } = this.settings
    const takes = ({ number, phase, ids }: Batch) =>
      number === this.opened && phase !== 'sent' && (ids.includes(caller.id) || ids.length < maxSize)
    if (!this.batches.some(takes)) {
      this.batches.push({ number: ++this.opened, dueAt: now + maxWait, phase: 'gathering', ids: [], callers: [] })
      this.commands.push({ _tag: 'Open', batch: this.opened })
    }
    const [batch] = this.batches.filter(takes)
    batch.ids = [...new Set([...batch.ids, caller.id])]
    batch.callers.push(caller)
    if (batch.phase === 'gathering' && batch.ids.length === maxSize) batch.phase = 'due'
    this.commands.push({ _tag: 'Join', batch: batch.number, caller })
  }

  private close(batch: Batch, cut: boolean): void {
    const callers = batch.ids.flatMap((id) => batch.callers.filter((caller) => caller.id === id))
    this.batches = this.batches.filter((other) => other !== batch)
    this.commands.push({ _tag: 'Close', batch: batch.number, callers, result: null, cut })
  }
}

const settings = fc.record({ maxSize: between(1, 4), maxWait: between(0, 5), spacing: fc.constantFrom(0, 0, 2, 5) })

const move = fc.record({
  does: weighted<Input['_tag']>(
    [8, fc.constant('Request')],
    [9, fc.constantFrom('Tick', 'Sent', 'Ended', 'Leave')],
    [1, fc.constantFrom('Flush', 'Clear')]
  ),
  index: choice,
  after: weighted([3, fc.constant(0)], [1, between(1, 3)])
})

function inputFor(naive: Naive, _tag: Input['_tag'], index: number, serial: number, now: number): Input | undefined {
  if (_tag === 'Request') return { _tag, now, caller: { serial, id: index % 5 } }
  if (_tag === 'Tick' || _tag === 'Flush' || _tag === 'Clear') return { _tag, now, result: null } as Input
  const candidates = { Sent: naive.thatAre('queued'), Ended: naive.thatAre('queued', 'sent'), Leave: naive.batches }
  const batch = choose(candidates[_tag], index)
  return batch && ({ _tag, now, batch: batch.number, caller: choose(batch.callers, serial), result: null } as Input)
}

export const batcherProperty = fc.property(
  settings,
  fc.array(move, { maxLength: 60, size: 'max' }),
  (settings, moves) => {
    const naive = new Naive(settings)
    let state = Batcher.initial<Batcher.Caller>(settings)
    let [now, wakeAt] = [0, Infinity]
    for (const [serial, { does, index, after }] of moves.entries()) {
      const input = inputFor(naive, does, index, serial, (now += after))
      if (input === undefined) continue
      const [next, commands] = Batcher.step(deepFreeze(state), input)
      state = next
      for (const command of commands) if (command._tag === 'Wake') wakeAt = command.at
      deepStrictEqual([commands.filter(({ _tag }) => _tag !== 'Wake'), wakeAt], [naive.step(input), naive.wakeAt])
      deepStrictEqual(
        naive.batches.map(({ number }) => Batcher.firstCallers(state, number)),
        naive.batches.map(({ ids, callers }) => ids.map((id) => callers.find((caller) => caller.id === id)))
      )
    }
  }
)
