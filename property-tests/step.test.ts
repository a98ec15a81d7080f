import { deepStrictEqual } from 'node:assert'
import * as fc from 'fast-check'
import { step } from 'fp-ts-scheduler/core'
import { history, playHistory } from './generators/histories'
import { law } from './runs'
import type { Step } from './step/lockstep'
import { deepFreeze } from './step/values'

law(
  'step starts and answers the jobs that the model does, and always asks to be called again in time',
  600,
  fc.property(history, (moves) => void playHistory(moves))
)

law(
  'after any history, resuming and draining settles every job and leaves no wake-up, payload or key',
  400,
  fc.property(history, (moves) => playHistory(moves).drain())
)

law(
  'step leaves a deep-frozen state and input untouched',
  150,
  // Modules are strict, so a write to a frozen object throws.
  fc.property(history, (moves) =>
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
