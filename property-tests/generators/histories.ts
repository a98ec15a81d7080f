import * as fc from 'fast-check'
import { Lockstep, type Move, type Step } from '../step/lockstep'
import { between, choice, choose, request, settings, setup, weighted } from './settings'

/** A move whose job is still to be chosen, among those for which it makes sense. */
type Plan = Move | { readonly _tag: 'CatchUp' }

const bare = <const Tag extends Plan['_tag']>(...tags: Tag[]) => fc.constantFrom(...tags).map((_tag) => ({ _tag }))

const plan = weighted<Plan>(
  [16, fc.record({ _tag: fc.constantFrom('Submit', 'Submit', 'Offer'), request, tracked: fc.boolean() })],
  [10, fc.record({ _tag: fc.constantFrom('End', 'End', 'End', 'Cancel'), name: choice })],
  [12, bare('CatchUp', 'CatchUp', 'Advance', 'Tick')],
  [6, fc.record({ _tag: fc.constant('Wait'), duration: between(1, 6) })],
  [6, bare('Pause', 'Pause', 'Resume', 'Flush', 'StartRound', 'StartRound')],
  [2, fc.record({ _tag: fc.constant('Configure'), settings: settings(3) })],
  [2, fc.record({ _tag: fc.constant('SetPriority'), name: choice, priority: between(-1, 1) })],
  [2, fc.record({ _tag: fc.constant('Rearrange'), names: fc.array(choice, { maxLength: 6 }) })],
  [1, fc.record({ _tag: fc.constant('Hold'), duration: between(0, 6) })],
  [1, bare('Clear', 'Clear', 'Close', 'Abort')]
)

export const history = fc.record({
  setup,
  observed: fc.boolean(),
  plans: fc.array(plan, { maxLength: 60, size: 'max' })
})

export type History = typeof history extends fc.Arbitrary<infer A> ? A : never

export function playHistory({ setup, observed, plans }: History, step?: Step): Lockstep {
  const run = Lockstep.of(setup, observed, step)
  // `Abort` reaches only tracked jobs, and the queue tracks all if it has a signal.
  const tracksAll = plans.some(({ _tag }) => _tag === 'Abort')
  const tracked: number[] = []
  for (const plan of plans) {
    if (plan._tag === 'CatchUp') {
      if (run.wakeAt <= run.model.now) run.play({ _tag: 'Tick' })
      while (run.owesAdvance) run.play({ _tag: 'Advance' })
    } else if ('request' in plan) {
      if (plan.tracked || tracksAll) tracked.push(run.ids.length)
      run.play({ ...plan, tracked: plan.tracked || tracksAll })
    } else if ('name' in plan) {
      const name = choose(plan._tag === 'End' ? run.unended : tracked.slice(-6), plan.name)
      if (name !== undefined) run.play({ ...plan, name })
    } else if ('names' in plan) {
      run.play({ ...plan, names: plan.names.flatMap((index) => choose(run.model.jobs, index)?.name ?? []) })
    } else run.play(plan)
  }
  return run
}
