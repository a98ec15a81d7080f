// For the model, which counts whole milliseconds and adds costs exactly.
import * as fc from 'fast-check'
import type { Request, Settings, Setup } from '../model/job'

export const between = (min: number, max: number) => fc.integer({ min, max })

/** Each key is present one time in `oneIn`, so that most limits are out of the way of the few that are tried. */
const sparse = <A extends object>(oneIn: number, fields: { [K in keyof A]-?: fc.Arbitrary<A[K]> }): fc.Arbitrary<A> =>
  fc
    .tuple(
      ...Object.entries<fc.Arbitrary<unknown>>(fields).map(([key, value]) =>
        fc.oneof(
          { withCrossShrink: true },
          { arbitrary: fc.constant({}), weight: oneIn - 1 },
          value.map((given) => ({ [key]: given }))
        )
      )
    )
    .map((parts) => Object.assign({}, ...parts))

const window = (per: number) => between(1, 4).map((limit) => ({ limit, per }))

// The longest window keeps its length: how much a longer one would know of the past is not promised.
const rate = fc.oneof(fc.tuple(window(12)), fc.tuple(window(4), window(12)), fc.constant([]))

export const settings = (oneIn: number) =>
  sparse<Settings>(oneIn, {
    concurrency: fc.constantFrom(1, 2, 3, Infinity),
    rate,
    spacing: between(0, 4),
    capacity: fc.constantFrom(0, 1, 2, 4, Infinity),
    timeout: fc.constantFrom(2, 5, 10, Infinity),
    queueTimeout: fc.constantFrom(2, 5, 20, Infinity),
    grace: fc.constantFrom(0, 3, 3, Infinity)
  })

export const setup: fc.Arbitrary<Setup> = fc
  .tuple(
    between(1, 3),
    fc.oneof(settings(5), settings(2)),
    sparse<Pick<Setup, 'paused' | 'lifo'>>(4, { paused: fc.constant(true), lifo: fc.constant(true) })
  )
  .map(([concurrency, limits, manner]) => ({ concurrency, ...limits, ...manner }))

export const request: fc.Arbitrary<Request> = fc
  .tuple(
    sparse<Pick<Request, 'key' | 'priority'>>(2, { key: fc.constantFrom('key-a', 'key-b'), priority: between(-1, 1) }),
    sparse<Omit<Request, 'key' | 'priority'>>(6, {
      front: fc.constant(true),
      cost: fc.constantFrom(0, 0.5, 2, 3),
      timeout: fc.constantFrom(1, 5, Infinity),
      queueTimeout: fc.constantFrom(1, 5, Infinity)
    })
  )
  .map(([common, rare]) => ({ ...common, ...rare }))

/** An index, to be taken modulo the number of candidates. */
export const choice = fc.nat(11)

export const choose = <A>(candidates: ReadonlyArray<A>, index: number): A | undefined =>
  candidates[index % candidates.length]

export const weighted = <A>(...options: Array<readonly [number, fc.Arbitrary<A>]>): fc.Arbitrary<A> =>
  fc.oneof(...options.map(([weight, arbitrary]) => ({ weight, arbitrary })))
