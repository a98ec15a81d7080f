import { deepStrictEqual, ok } from 'node:assert'
import * as fc from 'fast-check'
import { step } from 'fp-ts-scheduler/core'
import { open } from '../src/core/draft'
import { shortcut } from '../src/core/shortcut'
import { generalStep } from '../src/core/step'
import {
  almostPlainHistory,
  history,
  plainHistory,
  playHistory,
  serviceHistory,
  type History
} from './generators/histories'
import { law, SEED } from './runs'
import type { Step } from './step/lockstep'
import { deepFreeze } from './step/values'

law(
  'step does what the model does and asks to be called again in time; a drain then leaves no job, key or group',
  700,
  fc.property(history, (moves) => playHistory(moves).drain())
)

law(
  'the same holds with slots, final costs, rates of jobs, limits for single groups, maxDelay and maxHold',
  400,
  fc.property(serviceHistory, (moves) => playHistory(moves).drain())
)

law(
  'step leaves a deep-frozen state and input untouched',
  150,
  // Modules are strict, so a write to a frozen object throws.
  fc.property(fc.oneof(history, serviceHistory), (moves) =>
    playHistory(moves, (state, input) => step(deepFreeze(state), deepFreeze(input))).drain()
  )
)

law(
  'step is deterministic: any old state, stepped again, gives the same state and commands',
  60,
  fc.property(history, (moves) => {
    const past: Array<[Parameters<Step>, ReturnType<Step>]> = []
    playHistory(moves, (...given) => past[past.push([given, step(...given)]) - 1][1]).drain()
    for (const [given, result] of past.reverse()) deepStrictEqual(step(...given), result)
  })
)

function onACopy(stepInPlace, state, input): ReturnType<Step> {
  const draft = open(state, input.now)
  return [draft, stepInPlace(draft, input)]
}

/** Plays a history by the general step, and gives the tags of the inputs for which the shortcut gave the same. */
function shortcutsIn(moves: History): string[] {
  const taken: string[] = []
  playHistory(moves, (state, input) => {
    const [short, general] = [onACopy(shortcut, state, input), onACopy(generalStep, state, input)]
    deepStrictEqual(short, short[1] === undefined ? [open(state, input.now), undefined] : general)
    taken.push(short[1] === undefined ? 'general' : input._tag)
    return general
  }).drain()
  return taken
}

law(
  'wherever the shortcut applies, it gives the state and the commands of the general step; elsewhere it changes nothing',
  400,
  fc.property(
    fc.oneof(
      { arbitrary: plainHistory, weight: 4 },
      { arbitrary: almostPlainHistory, weight: 2 },
      history,
      serviceHistory
    ),
    (moves) => void shortcutsIn(moves)
  )
)

test('the shortcut applies to a good share of the arrivals and ends that the law tries', () => {
  const taken = fc.sample(plainHistory, { seed: SEED, numRuns: 50 }).flatMap(shortcutsIn)
  for (const tag of ['Submit', 'End']) ok(taken.filter((each) => each === tag).length > taken.length / 10, tag)
})

law(
  'the shortcut takes every step of plain jobs under a concurrency',
  20,
  fc.property(
    fc.integer({ min: 1, max: 3 }),
    fc.array(fc.option(fc.nat()), { size: 'medium' }),
    (concurrency, ends) => {
      const plans: History['plans'] = ends.map((name) =>
        name === null || name % 2 === 0 ? { _tag: 'Submit', request: {}, tracked: false } : { _tag: 'End', name }
      )
      playHistory({ setup: { concurrency }, observed: false, plans }, (state, input) => {
        ok(onACopy(shortcut, state, input)[1], `${input._tag} took the general step`)
        return step(state, input)
      })
    }
  )
)
