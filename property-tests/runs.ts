import * as fc from 'fast-check'

/** Set by `npm run test:long`: how many times the usual number of runs. */
export const EFFORT = Number(process.env.EFFORT ?? 1)

export const SEED = Number(process.env.SEED ?? 20_240_229)

if (!Number.isInteger(SEED)) throw new Error(`SEED: expected a whole number, but got "${process.env.SEED}"`)
if (!(EFFORT > 0)) throw new Error(`EFFORT: expected a number above 0, but got "${process.env.EFFORT}"`)

/** Declares a law: a test, named for its claim, that tries a property so many times. */
export function law<Ts>(claim: string, runs: number, property: fc.IRawProperty<Ts>): void {
  const parameters = { seed: SEED, numRuns: Math.ceil(runs * EFFORT), includeErrorInReport: true }
  test(claim, async () => fc.assert(property, parameters), 60_000 * Math.max(EFFORT, 1))
}
