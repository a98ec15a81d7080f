import * as fc from 'fast-check'
import type { Request, Setup } from '../model/job'
import { namesOf } from '../model/model'
import { Lockstep, type Move, type Step } from '../step/lockstep'
import {
  BASIC,
  between,
  choice,
  choose,
  group,
  inAnyWorld,
  inServiceWorld,
  request,
  settings,
  setup,
  sparse,
  weighted
} from './settings'
import type { World } from './settings'

/** A move whose job is still to be chosen, among those for which it makes sense. */
type Plan = Move | { readonly _tag: 'CatchUp' }

export interface History {
  readonly setup: Setup
  readonly observed: boolean
  readonly plans: Plan[]
}

const bare = <const Tag extends Plan['_tag']>(...tags: Tag[]) => fc.constantFrom(...tags).map((_tag) => ({ _tag }))

const submission = (request: fc.Arbitrary<Request>, tracked: fc.Arbitrary<boolean>) =>
  fc.record({ _tag: fc.constantFrom('Submit', 'Submit', 'Offer'), request, tracked })

const clearing = fc.record({ _tag: fc.constantFrom('Clear', 'Abort'), most: between(0, 2) }, { requiredKeys: ['_tag'] })

const debounced = between(2, 6).map((maxDelay): Request => ({ key: 'key-a', replace: true, delay: 4, maxDelay }))

const plan = (world: World) =>
  weighted<Plan>(
    [18, submission(request(world), fc.boolean())],
    [world.tight ? 12 : 0, fc.record({ _tag: fc.constant('Offer'), request: request(world), tracked: fc.boolean() })],
    [10, fc.record({ _tag: fc.constantFrom('End', 'End', 'End', 'Cancel'), name: choice })],
    [
      world.services ? 10 : 0,
      fc.record({ _tag: fc.constant('End'), name: choice, cost: fc.constantFrom(0, 0.5, 2, 5) })
    ],
    [world.services && world.debounces ? 8 : 0, submission(debounced, fc.constant(true))],
    [4, fc.record({ _tag: fc.constantFrom('Called', 'Called', 'Linger'), name: choice })],
    [12, bare('CatchUp', 'CatchUp', 'Advance', 'Tick')],
    [2, fc.record({ _tag: fc.constant('Tick'), ago: between(-1, 3), most: between(1, 2) })],
    [7, fc.record({ _tag: fc.constant('Wait'), duration: between(1, 6) })],
    [6, bare('Pause', 'Pause', 'Resume', 'Flush', 'StartRound', 'StartRound')],
    [2, fc.record({ _tag: fc.constant('Configure'), settings: settings(world, 3) })],
    [2, fc.record({ _tag: fc.constant('SetPriority'), name: choice, priority: between(-1, 1) })],
    [
      3,
      fc.record({ _tag: fc.constantFrom('Rearrange', 'Rearrange', 'Track'), names: fc.array(choice, { maxLength: 6 }) })
    ],
    [1, fc.record({ _tag: fc.constant('Hold'), duration: between(0, 6) })],
    [world.groupRates ? 2 : 0, fc.record({ _tag: fc.constant('HoldGroup'), group, duration: between(0, 6) })],
    [1, fc.oneof(bare('Clear', 'Close'), clearing)]
  )

const plans = (plan: fc.Arbitrary<Plan>) => fc.array(plan, { maxLength: 60, size: 'max' })

const historyIn = (world: World): fc.Arbitrary<History> =>
  fc.record({
    setup: fc.tuple(setup(world), fc.boolean()).map(([rest, confirmsCalls]) => ({ ...rest, confirmsCalls })),
    observed: fc.boolean(),
    plans: plans(plan(world))
  })

export const history = inAnyWorld(historyIn)

/** With slots, final costs, rates of jobs, groups' own limits, `maxDelay` and `maxHold`. */
export const serviceHistory = inServiceWorld(historyIn)

/** Mostly jobs that ask for nothing, under nothing but a concurrency and a capacity; now and then, anything. */
export const plainHistory: fc.Arbitrary<History> = fc.record({
  setup: fc.record({ concurrency: between(1, 3), capacity: fc.constantFrom(Infinity, 0, 2) }),
  observed: fc.constant(false),
  plans: plans(
    weighted<Plan>(
      [
        8,
        fc.record({
          _tag: fc.constant('Submit'),
          request: sparse<Request>(3, { priority: between(-1, 1), front: fc.boolean() }),
          tracked: fc.boolean()
        })
      ],
      [6, fc.record({ _tag: fc.constant('End'), name: choice })],
      [2, bare('CatchUp', 'Resume')],
      [1, fc.record({ _tag: fc.constant('Configure'), settings: fc.record({ concurrency: between(1, 3) }) })],
      [
        2,
        fc.oneof(
          plan(BASIC),
          inAnyWorld((world) => submission(request(world), fc.constant(false)))
        )
      ]
    )
  )
})

/** At the edge of the shortcut: keys and timeouts, which a job may have while it waits there, but not to start. */
export const almostPlainHistory: fc.Arbitrary<History> = fc.record({
  setup: fc.record({ concurrency: between(1, 2), timeout: fc.constantFrom(Infinity, 5) }),
  observed: fc.constant(false),
  plans: plans(
    weighted<Plan>(
      [
        8,
        fc
          .oneof(
            sparse<Request>(3, {
              key: fc.constantFrom('a', 'b'),
              timeout: fc.constantFrom(2, Infinity),
              queueTimeout: between(1, 3)
            }),
            fc.record({ key: fc.constant('a'), replace: fc.boolean() })
          )
          .map((request) => ({ _tag: 'Submit', request, tracked: false }))
      ],
      [5, fc.record({ _tag: fc.constant('End'), name: choice })],
      [2, fc.record({ _tag: fc.constant('Wait'), duration: between(1, 4) })],
      [1, bare('CatchUp')]
    )
  )
})

/** Keeps to the core's protocol: it names only jobs that are tracked, and tells of a task's call or result once. */
class Player {
  private readonly tracked = new Set<number>()
  private readonly called = new Set<number>()
  private readonly lingering = new Set<number>()
  private tracksKeys = false

  constructor(
    private readonly run: Lockstep,
    private readonly tracksAll: boolean
  ) {}

  follow(plan: Plan): void {
    const { run } = this
    const notIn = (names: Set<number>) => run.unended.filter((name) => !names.has(name))
    switch (plan._tag) {
      case 'CatchUp':
        if (run.wakeAt <= run.model.now) run.play({ _tag: 'Tick' })
        do this.callAll()
        while (run.owesAdvance && (run.play({ _tag: 'Advance' }), true))
        return
      case 'Submit':
      case 'Offer':
        return this.submit(plan)
      case 'End':
        return this.aim(plan, run.unended)
      case 'Called':
        return this.aim(plan, notIn(this.called), this.called)
      case 'Linger':
        return this.aim(plan, notIn(this.lingering), this.lingering)
      case 'Cancel':
      case 'SetPriority':
        return this.aim(plan, [...this.tracked].slice(-6))
      case 'Rearrange':
        return run.play({ ...plan, names: plan.names.flatMap((index) => choose(run.model.jobs, index)?.name ?? []) })
      case 'Track':
        return this.track(plan.names.flatMap((index) => choose(run.unended, index) ?? []))
      case 'Configure':
        // Which rates a start counts against, if they change before its call, is not promised.
        this.callAll()
    }
    run.play(plan)
  }

  private aim(move: Extract<Move, { name: number }>, candidates: number[], done?: Set<number>): void {
    const name = choose(candidates, move.name)
    if (name === undefined) return
    done?.add(name)
    this.run.play({ ...move, name })
  }

  private callAll(): void {
    while (this.run.uncalled.length > 0) this.aim({ _tag: 'Called', name: 0 }, this.run.uncalled, this.called)
  }

  private track(names: number[]): void {
    for (const name of [...namesOf(this.run.model.thatAre('waiting')), ...names]) this.tracked.add(name)
    this.run.play({ _tag: 'Track', names })
  }

  /** `replace` reaches only tracked jobs, so it tracks every offer with a key, and every job with one from the first `replace` on. */
  private submit(move: Extract<Move, { request: Request }>): void {
    const { replace = false, key } = move.request
    if (replace && !this.tracksKeys) this.track(this.run.unended)
    this.tracksKeys ||= replace
    const tracked = move.tracked || this.tracksAll || (key !== undefined && (this.tracksKeys || move._tag === 'Offer'))
    if (tracked) this.tracked.add(this.run.ids.length)
    this.run.play({ ...move, tracked })
  }
}

export function playHistory({ setup, observed, plans }: History, step?: Step): Lockstep {
  const run = Lockstep.of(setup, observed, step)
  // `Abort` reaches only tracked jobs, and the queue tracks all if it has a signal.
  const player = new Player(
    run,
    plans.some(({ _tag }) => _tag === 'Abort')
  )
  for (const plan of plans) player.follow(plan)
  return run
}
