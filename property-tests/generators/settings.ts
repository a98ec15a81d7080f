// For the model, which counts whole milliseconds and adds costs exactly.
import * as fc from 'fast-check'
import type { GroupLimits, Rate, Request, Settings, Setup } from '../model/job'

export const between = (min: number, max: number) => fc.integer({ min, max })

const merged = <A extends object>(...parts: Array<fc.Arbitrary<Partial<A>>>): fc.Arbitrary<A> =>
  fc.tuple(...parts).map((values) => Object.assign({}, ...values))

/** Each key is present one time in `oneIn`, so that most limits are out of the way of the few that are tried. */
export const sparse = <A extends object>(oneIn: number, fields: { [K in keyof A]?: fc.Arbitrary<A[K]> }) =>
  merged<A>(
    ...Object.entries(fields as Record<string, fc.Arbitrary<unknown>>).map(([key, value]) =>
      fc.oneof(
        { withCrossShrink: true },
        { arbitrary: fc.constant({}), weight: oneIn - 1 },
        value.map((given) => ({ [key]: given }))
      )
    )
  )

type Rates = fc.Arbitrary<ReadonlyArray<Rate>>

const window = (per: number, countFrom?: 'end') =>
  between(1, 4).map((limit): Rate => ({ limit, per, ...(countFrom && { countFrom }) }))

const bucket = (countFrom?: 'end') =>
  fc
    .tuple(fc.constantFrom(2, 3, 4, 5, 12), between(1, 3))
    .map(([limit, burst]): Rate => ({ limit, per: 12, burst, ...(countFrom && { countFrom }) }))

const orNone = (...lists: Rates[]): Rates => fc.oneof(...lists, ...lists, fc.constant([]))

const windows = (countFrom?: 'end') =>
  orNone(fc.tuple(window(12, countFrom)), fc.tuple(window(4, countFrom), window(12, countFrom)))

/**
 * What one history may use. Its rates change their numbers, but keep their kinds, and the longest window its length:
 * how much another kind or a longer window would know of the past is not promised.
 */
export interface World {
  readonly rates: Rates
  /** Given if jobs have groups. */
  readonly groupRates?: Rates
  /** Whether jobs may have `delay` and `replace`. */
  readonly debounces?: boolean
  /** Whether jobs may have `slots`, `maxDelay`, a final cost and their group's own limits, and holds a cap. */
  readonly services?: boolean
  /** Whether one group always has rates of its own. */
  readonly ownRates?: boolean
  /** Limits to begin with, whatever else is set. */
  readonly tight?: fc.Arbitrary<Settings>
}

const buckets = (countFrom?: 'end') => orNone(fc.tuple(bucket(countFrom)))
const mixed = orNone(fc.tuple(bucket(), window(12, 'end')))

const ofJobs = window(12).map((rate): Rate => ({ ...rate, counts: 'jobs' }))
const andJobs = (rate: fc.Arbitrary<Rate>) => orNone(fc.tuple(ofJobs, rate))

const littleRoom = fc.record({
  capacity: fc.constantFrom(0, 1, 2, 3, Infinity),
  perGroup: fc.record({ capacity: between(0, 2), concurrency: between(1, 2) })
})

export const BASIC: World = { rates: windows() }

const WORLDS: World[] = [
  BASIC,
  BASIC,
  BASIC,
  { rates: windows('end') },
  { rates: buckets(), debounces: true },
  { rates: mixed, debounces: true },
  { rates: windows(), groupRates: windows() },
  { rates: buckets('end'), groupRates: windows('end') },
  { rates: windows(), groupRates: buckets(), debounces: true },
  { rates: windows('end'), groupRates: mixed, debounces: true },
  { rates: windows(), groupRates: windows(), debounces: true, tight: littleRoom }
]

const SERVICE_WORLDS: World[] = [
  { rates: andJobs(window(12)) },
  { rates: andJobs(bucket()), debounces: true },
  { rates: mixed, groupRates: andJobs(bucket()) },
  { rates: windows(), groupRates: windows(), ownRates: true, debounces: true },
  { rates: buckets('end'), groupRates: windows(), ownRates: true, tight: littleRoom }
].map((world) => ({ ...world, services: true }))

export const inAnyWorld = <A>(arbitrary: (world: World) => fc.Arbitrary<A>) => fc.oneof(...WORLDS.map(arbitrary))

export const inServiceWorld = <A>(arbitrary: (world: World) => fc.Arbitrary<A>) =>
  fc.oneof(...SERVICE_WORLDS.map(arbitrary))

const concurrency = fc.constantFrom(1, 2, 3, Infinity)
const capacity = fc.constantFrom(0, 1, 2, 4, Infinity)

const perGroup = (rate: Rates) =>
  sparse<GroupLimits>(2, { concurrency: fc.constantFrom(1, 1, 2, Infinity), rate, capacity })

export const settings = ({ rates, groupRates, services }: World, oneIn: number) =>
  sparse<Settings>(oneIn, {
    concurrency,
    rate: rates,
    spacing: between(0, 4),
    capacity,
    timeout: fc.constantFrom(2, 5, 10, Infinity),
    queueTimeout: fc.constantFrom(2, 5, 20, Infinity),
    grace: fc.constantFrom(0, 3, 3, Infinity),
    ...(groupRates && { perGroup: perGroup(groupRates) }),
    ...(services && { maxHold: fc.constantFrom(0, 2, Infinity) })
  })

export const setup = (world: World): fc.Arbitrary<Setup> =>
  merged<Setup>(
    fc.record({ concurrency: between(1, 3) }),
    // A world with no groups is there for its rates.
    world === BASIC
      ? fc.constant({})
      : fc.record(world.groupRates ? { perGroup: perGroup(world.groupRates) } : { rate: world.rates }),
    fc.oneof(settings(world, 5), settings(world, 2)),
    world.tight ?? fc.constant({}),
    sparse<Setup>(4, { paused: fc.constant(true) }),
    sparse<Setup>(3, { order: fc.constantFrom('lifo', 'lifo', 'cheapest') })
  )

export const group = fc.constantFrom('group-a', 'group-a', 'group-b', 'group-c')

const basicRequest = ({ groupRates, debounces }: World): fc.Arbitrary<Request> =>
  merged<Request>(
    sparse<Request>(2, { key: fc.constantFrom('key-a', 'key-b'), priority: between(-1, 1) }),
    sparse<Request>(6, {
      front: fc.constant(true),
      cost: fc.constantFrom(0, 0.5, 2, 3),
      timeout: fc.constantFrom(1, 5, Infinity),
      queueTimeout: fc.constantFrom(1, 5, Infinity)
    }),
    groupRates ? weighted([1, fc.constant({})], [4, fc.record({ group })]) : fc.constant({}),
    sparse<Request>(3, debounces ? { delay: between(0, 6), replace: fc.constant(true) } : {})
  ).map(({ replace, ...rest }) => (replace && rest.key !== undefined ? { ...rest, replace } : rest))

const forServices = fc.record({
  slots: fc.constantFrom(undefined, undefined, 1, 2, 3),
  maxDelay: fc.constantFrom(undefined, 0, 3, 8, 8),
  limits: fc.option(sparse<GroupLimits>(2, { concurrency, capacity }), { nil: undefined, freq: 2 }),
  rate: fc.tuple(window(12))
})

export const request = (world: World): fc.Arbitrary<Request> =>
  world.services
    ? fc.tuple(basicRequest(world), forServices).map(([basic, { slots, maxDelay, limits, rate }]) => ({
        ...basic,
        slots,
        maxDelay: basic.replace && basic.delay !== undefined ? maxDelay : undefined,
        groupLimits: world.ownRates && basic.group === 'group-b' ? { ...limits, rate } : basic.group && limits
      }))
    : basicRequest(world)

/** An index, to be taken modulo the number of candidates. */
export const choice = fc.nat(11)

export const choose = <A>(candidates: ReadonlyArray<A>, index: number): A | undefined =>
  candidates[index % candidates.length]

export const weighted = <A>(...options: Array<readonly [number, fc.Arbitrary<A>]>): fc.Arbitrary<A> =>
  fc.oneof(...options.map(([weight, arbitrary]) => ({ weight, arbitrary })))
