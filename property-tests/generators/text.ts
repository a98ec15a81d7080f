import * as fc from 'fast-check'

const UNITS = {
  1: ['', 'ms', 'MS', 'msec', 'milliseconds'],
  1000: ['s', 'S', 'sec', 'seconds'],
  60_000: ['m', 'min', 'Minutes'],
  3_600_000: ['h', 'hr', 'hours'],
  86_400_000: ['d', 'day', 'DAYS']
}

const gap = fc.constantFrom('', ' ', '\t')

/** A duration as a person may write it, with the milliseconds that it means. */
export const writtenDuration = fc
  .tuple(fc.nat(99_999), fc.constantFrom(...Object.entries(UNITS)), fc.nat(), gap, gap, gap)
  .map(([hundredths, [scale, spellings], spelling, before, inside, after]) => ({
    text: `${before}${hundredths / 100}${inside}${spellings[spelling % spellings.length]}${after}`,
    ms: (hundredths * Number(scale)) / 100
  }))

const FRAGMENTS = '0 1 5 000 . , - + e E e308 e-400 _ 0x ms s m h d min Infinity NaN true off ٣ １ µ ∞'.split(' ')

/** Text that is nearly a number, where a parser is most likely to slip. */
export const nearMiss = fc
  .array(fc.constantFrom(...FRAGMENTS, ' ', '\n', '\0'), { maxLength: 5 })
  .map((parts) => parts.join(''))

const anything = fc.anything({
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  maxDepth: 2
})

export const scalar = fc.oneof(
  { weight: 4, arbitrary: fc.integer({ min: 1, max: 99 }).chain((n) => fc.constantFrom<unknown>(n, `${n}`, ` ${n} `)) },
  writtenDuration.map(({ text }) => text),
  nearMiss,
  fc.double(),
  fc.string({ unit: 'binary' }),
  fc.constantFrom<unknown>(undefined, null, true, 'TRUE', Symbol('s'), () => 1),
  anything
)

const rate = fc.record({ limit: scalar, per: scalar })

/** Mostly objects with a few of these keys, so that a good share is accepted. */
export function optionsWith(...keys: string[]): fc.Arbitrary<unknown> {
  const key = fc.oneof(
    { weight: 12, arbitrary: fc.constantFrom(...keys) },
    fc.constantFrom('__proto__', 'constructor', 'toString'),
    fc.string()
  )
  const entry = key.chain((name) =>
    fc.tuple(fc.constant(name), name === 'rate' ? fc.oneof(rate, fc.array(rate, { maxLength: 2 }), scalar) : scalar)
  )
  return fc.oneof({ weight: 9, arbitrary: fc.array(entry, { maxLength: 3 }).map(Object.fromEntries) }, anything)
}
