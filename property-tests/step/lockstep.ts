// Gives `step` and the model the same moves, and throws as soon as they disagree.
import type { Key } from 'fp-ts-scheduler'
import { defaultTerms, initial, isIdle, nextRound, step, waitingJobs } from 'fp-ts-scheduler/core'
import type { Changes, Command, Input, Job, Reason, State } from 'fp-ts-scheduler/core'
import { limitedBy } from '../../src/core/queries'
import { checkCause } from '../model/causes'
import { disciplineFor } from '../model/disciplines'
import { describeNews, isOutcome, type News, type Request, type Settings, type Setup } from '../model/job'
import { Model, namesOf } from '../model/model'
import { stringsIn } from './values'

/** Jobs go by the model's names. `Wait` only moves the clock, so a `Tick` or an `Advance` can come late. */
export type Move =
  | { readonly _tag: 'Submit' | 'Offer'; readonly request: Request; readonly tracked: boolean }
  | { readonly _tag: 'End'; readonly name: number; readonly cost?: number }
  | { readonly _tag: 'Cancel' | 'Called' | 'Linger'; readonly name: number }
  | { readonly _tag: 'SetPriority'; readonly name: number; readonly priority: number }
  | { readonly _tag: 'Rearrange' | 'Track'; readonly names: number[] }
  | { readonly _tag: 'Wait'; readonly duration: number }
  | { readonly _tag: 'Hold'; readonly duration: number }
  | { readonly _tag: 'HoldGroup'; readonly group: Key; readonly duration: number }
  | { readonly _tag: 'Tick'; readonly ago?: number; readonly most?: number }
  | { readonly _tag: 'Clear' | 'Abort'; readonly most?: number }
  | { readonly _tag: 'Configure'; readonly settings: Settings }
  | { readonly _tag: 'Advance' | 'Pause' | 'Resume' | 'Close' | 'Flush' | 'StartRound' }

export type Step = typeof step<string, null>

const payloadFor = (name: number) => `payload-${name}`
const nameOf = ({ payload }: Job<string>) => +payload.slice('payload-'.length)
const changesFor = ({ rate, perGroup, ...rest }: Settings): Changes => ({
  ...rest,
  rates: rate,
  perGroup: perGroup && changesFor(perGroup)
})

const FAILURES: Record<Reason['_tag'], { tag: string; error: string }> = {
  Cancelled: { tag: 'Cancelled', error: 'Cancelled' },
  Timeout: { tag: 'TimedOut', error: 'Timeout' },
  QueueTimeout: { tag: 'QueueTimedOut', error: 'QueueTimeout' },
  Full: { tag: 'Refused', error: 'QueueFull' },
  Closed: { tag: 'Refused', error: 'QueueClosed' },
  TooCostly: { tag: 'Failed', error: 'InvalidOptions' },
  BrokenDiscipline: { tag: 'Failed', error: 'Defect' }
}

export function agree(what: string, actual: unknown, expected: unknown): void {
  if (`${actual}` !== `${expected}`) throw new Error(`${what}: expected [${expected}], but got [${actual}]`)
}

// Longer than any window, spacing, delay or hold that a test sets, and than a bucket takes to fill.
const HORIZON = 1000

export class Lockstep {
  constructor(
    private readonly step: Step,
    private readonly observed: boolean,
    public state: State<string>,
    readonly model: Model,
    /** The ids of the jobs that have arrived, by name. */
    public ids: number[] = [],
    /** The jobs whose `End` is still owed. */
    public tasks: Array<Job<string>> = [],
    public wakeAt = Infinity,
    public owesAdvance = false,
    private steppedAt = 0
  ) {}

  static of({ order, ...setup }: Setup, observed: boolean, stepper: Step = step): Lockstep {
    const state = initial<string>({ ...changesFor(setup), observed, discipline: disciplineFor(order) })
    return new Lockstep(stepper, observed, state, new Model({ ...setup, order }))
  }

  copy(): Lockstep {
    const { step, observed, state, model, ids, tasks, wakeAt, owesAdvance, steppedAt } = this
    return new Lockstep(step, observed, state, model.copy(), ids, tasks, wakeAt, owesAdvance, steppedAt)
  }

  get unended(): number[] {
    return this.tasks.map(nameOf)
  }

  get uncalled(): number[] {
    return this.unended.filter((name) => this.model.find(name)?.called === false)
  }

  private taskOf(name: number): Job<string> {
    return this.tasks[this.unended.indexOf(name)]
  }

  play(move: Move): void {
    this.make(move)
    if (move._tag !== 'Wait') this.check()
  }

  /** Makes a move, and compares only what it causes. */
  make(move: Move): void {
    if (move._tag === 'Wait') return void (this.model.now += move.duration)
    const input = this.tellModel(move)
    this.model.tidy()
    const [state, commands] = this.step(this.state, input)
    this.state = state
    this.steppedAt = input.now
    const actual = commands.flatMap((command) => this.obey(command))
    if (actual.some(({ tag }) => tag === 'Started') && !this.model.news.some(({ tag }) => tag === 'Started')) {
      const due = this.model.due()
      if (due !== undefined) this.model.start(due)
    }
    this.compare(actual, this.model.news.splice(0))
  }

  /** Makes the move in the model, and gives the input that says the same. */
  private tellModel(move: Exclude<Move, { _tag: 'Wait' }>): Input<string, null> {
    const { model, ids } = this
    const { now } = model
    switch (move._tag) {
      case 'Submit':
      case 'Offer': {
        model.adoptLimits(move.request)
        if (move._tag === 'Submit' && this.owesAdvance) model.makeRoom(move.request)
        model.arrive(ids.length, move.request, move._tag === 'Offer')
        this.ids = [...ids, this.state.nextId]
        const groupLimits = move.request.groupLimits && changesFor(move.request.groupLimits)
        const terms = { ...defaultTerms, ...move.request, groupLimits, tracked: move.tracked }
        return { _tag: move._tag, now, terms, payload: payloadFor(ids.length) }
      }
      case 'End': {
        const job = this.taskOf(move.name)
        this.tasks = this.tasks.filter((task) => task !== job)
        model.end(move.name, 'Succeeded', move.cost)
        return { _tag: 'End', now, job, result: null, cost: move.cost }
      }
      case 'Called':
        model.call(move.name)
        return { _tag: 'Called', now, job: this.taskOf(move.name) }
      case 'Linger':
        model.linger(move.name)
        return { _tag: 'Linger', now, job: this.taskOf(move.name), result: null }
      case 'Track':
        return { _tag: 'Track', now, started: move.names.map((name) => this.taskOf(name)) }
      case 'HoldGroup':
        model.holdGroup(move.group, move.duration)
        return { ...move, now }
      case 'Tick': {
        const dueBy = move.ago === undefined ? undefined : now - move.ago
        model.expire(dueBy, move.most)
        return { _tag: 'Tick', now, dueBy, most: move.most }
      }
      case 'Cancel':
        model.cancel(move.name)
        return { _tag: 'Cancel', now, id: ids[move.name], cause: null }
      case 'SetPriority':
        model.setPriority(move.name, move.priority)
        return { _tag: 'SetPriority', now, id: ids[move.name], priority: move.priority }
      case 'Rearrange':
        model.rearrange(move.names)
        return { _tag: 'Rearrange', now, ids: move.names.map((name) => ids[name]) }
      case 'Hold':
        model.hold(move.duration)
        return { _tag: 'Hold', now, duration: move.duration }
      case 'Configure':
        model.configure(move.settings)
        return { _tag: 'Configure', now, changes: changesFor(move.settings) }
      case 'Clear':
      case 'Abort':
        model[move._tag === 'Clear' ? 'clear' : 'abort'](move.most)
        return { ...move, now, cause: null }
      case 'Advance':
        this.owesAdvance = false
        break
      case 'Close':
        model.close()
        break
      case 'Flush':
        model.flush()
        break
      case 'StartRound':
        agree('nextRound', nextRound(this.state, now).map(nameOf), model.startNext())
        break
      default:
        model.setPaused(move._tag === 'Pause')
    }
    return { _tag: move._tag, now }
  }

  private obey(command: Command<string, null>): News[] {
    const at = this.model.now
    if (command._tag === 'Wake') this.wakeAt = command.at
    if (command._tag === 'Continue') this.owesAdvance = true
    if (command._tag === 'Start') this.tasks = [...this.tasks, command.job]
    if (!('job' in command)) return []
    const name = nameOf(command.job)
    if (command._tag === 'Fail') return [{ ...FAILURES[command.reason._tag], at, name }]
    if (command._tag === 'Refuse') return [{ ...FAILURES[command.reason._tag], tag: 'Refused', at, name }]
    return [{ tag: { Admit: 'Enqueued', Start: 'Started', Settle: 'Succeeded' }[command._tag], at, name }]
  }

  private compare(actual: News[], expected: News[]): void {
    const counts = (news: News) =>
      isOutcome(news) || news.tag === 'Started' || (this.observed && news.tag === 'Enqueued')
    const told = (all: News[]) => all.filter(counts).map(describeNews).sort()
    agree('starts and outcomes', told(actual), told(expected))
  }

  /** Compares the states, as of the last step. */
  check(): void {
    const { state, wakeAt } = this
    const model = this.model.at(this.steppedAt)
    agree(
      'waiting and running',
      [state.waiting, state.running],
      [model.thatAre('waiting').length, model.thatAre('running').length]
    )
    agree('isIdle', isIdle(state), model.idle)
    agree('waitingJobs', waitingJobs(state).map(nameOf), namesOf(model.startingOrder()))
    if (model.jobs.some(({ deadline }) => deadline < wakeAt))
      throw new Error(`a deadline falls before Wake at ${wakeAt}`)
    if (model.idle && wakeAt < Infinity) throw new Error(`no job is left, but there is a Wake at ${wakeAt}`)
    if (this.owesAdvance) return
    const lastIdleAt = wakeAt === Infinity ? model.now + HORIZON : Math.max(model.now, Math.ceil(wakeAt) - 1)
    for (const at of new Set([model.now, lastIdleAt])) {
      const due = model.at(at).due()
      if (due !== undefined) throw new Error(`job ${due.name} could start by ${at}, but no Continue or Wake says so`)
    }
    checkCause(limitedBy(state), model)
  }

  /** Resumes, and only answers the commands from then on. Every job must settle, and nothing may be left. */
  drain(): void {
    this.play({ _tag: 'Resume' })
    for (let moves = 0; this.owesAdvance || this.tasks.length > 0 || this.wakeAt < Infinity; moves++) {
      if (moves > 100 * this.ids.length) throw new Error('the drain does not end')
      if (this.owesAdvance) this.play({ _tag: 'Advance' })
      else if (this.tasks.length > 0) this.play({ _tag: 'End', name: this.unended[0] })
      else {
        if (this.wakeAt > this.model.now) this.play({ _tag: 'Wait', duration: Math.ceil(this.wakeAt - this.model.now) })
        this.play({ _tag: 'Tick' })
      }
    }
    agree('jobs left after the drain', namesOf(this.model.jobs), [])
    const left = (pattern: RegExp) => stringsIn(this.state).filter((text) => pattern.test(text))
    agree('payloads and keys left in the state', left(/^(payload|key)-/), [])
    if (left(/^group-/).length === 0) return
    while (this.model.needsGroups) this.play({ _tag: 'Wait', duration: 1 })
    this.play({ _tag: 'Tick' })
    agree('groups left in the state', left(/^group-/), [])
  }
}
