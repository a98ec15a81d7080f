import * as TE from 'fp-ts/TaskEither'
import * as fc from 'fast-check'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'
import { SEED } from '../../property-tests/runs'
import { errorOf, range, valueOf } from '../support'
import { anything, IsoDate, postpone } from './definitions'

function accepting<I>(codec: t.Type<I, unknown>, input: unknown) {
  const job = S.defineJob({ ...anything, input: codec })
  return S.unsafeMakeDispatcher({ handlers: [S.handle(job, TE.right)] }).accept({ name: job.name, input })
}

const problemsOf = async <I>(codec: t.Type<I, unknown>, input: unknown) =>
  ((await errorOf(accepting(codec, input))) as S.InvalidPayload).problems

describe('paths', () => {
  test('pass through unions, intersections and arrays', async () => {
    const line = t.intersection([t.type({ count: t.Int }), t.partial({ due: t.union([IsoDate, t.null]) })])
    expect(
      await problemsOf(t.strict({ lines: t.array(line) }), { lines: [{ count: 1 }, { count: 0.5, due: 3 }] })
    ).toEqual([
      'input.lines[1].count: expected Int, but got 0.5',
      'input.lines[1].due: expected IsoDate or null, but got 3'
    ])
  })

  test("quote a sender's keys, and keep a codec's own message", async () => {
    const never = new t.Type('Even', t.never.is, (json, context) => t.failure(json, context, 'it is odd'), t.identity)
    expect(await problemsOf(t.record(t.string, never), { 'a\n\x1b[2J': 1 })).toEqual([
      'input["a\\n\\u001b[2J"]: expected Even, but got 1 (it is odd)'
    ])
  })

  test('are at most ten', async () => {
    expect(await problemsOf(t.array(t.string), range(5000))).toHaveLength(10)
  })

  test('a value that its codec cannot encode is refused', async () => {
    const { run } = S.unsafeMakeDispatcher({ handlers: [] })
    expect(`${await errorOf(run(postpone, { from: 'today' as never, days: 1 }))}`).toMatch(
      /input: does not fit its codec, which threw: .*toISOString/
    )
  })
})

describe('limits', () => {
  const nested = (depth: number) => range(depth).reduce<unknown>((a) => ({ a }), 0)
  const circular: unknown[] = []
  circular.push(circular)

  test.each([
    [
      'nesting',
      () => nested(256),
      () => nested(257),
      'input.a.a.a.a.a.a.a.a.a.a.a.a…: is circular, or nested more than 256 deep'
    ],
    [
      'text',
      () => ({ k: 'x'.repeat(2 ** 24 - 1) }),
      () => ({ k: 'x'.repeat(2 ** 24) }),
      'input: holds more than 16777216 characters'
    ],
    ['values', () => Array(999_999).fill(0), () => Array(1_000_000).fill(0), 'input: holds more than 1000000 values']
  ])('%s', async (_, most, tooMuch, problem) => {
    expect((await accepting(t.unknown, most())())._tag).toBe('Right')
    expect(await problemsOf(t.unknown, tooMuch())).toEqual([problem])
  })

  test.each([
    ['a circle', () => circular, 'is circular'],
    ['a depth of 200,000', () => nested(200_000), 'nested more than'],
    ['2^100 shared values', () => range(100).reduce<unknown>((half) => [half, half], 0), 'more than 1000000 values'],
    ['the longest sparse array', () => Array(2 ** 32 - 1), 'input[0]: expected JSON, but got undefined']
  ])('%s never reaches the codec', async (_, make, problem) => {
    const validate = jest.fn(t.success)
    const spy = new t.Type('spy', t.unknown.is, validate, t.identity)
    expect(await problemsOf(spy, make())).toEqual([expect.stringContaining(problem)])
    expect(validate).not.toHaveBeenCalled()
  })
})

test('whatever is accepted is what a trip through JSON would give, and the rest is InvalidPayload', () =>
  fc.assert(
    fc.asyncProperty(
      fc.oneof(fc.jsonValue(), fc.anything({ withDate: true, withMap: true, withBigInt: true, withBoxedValues: true })),
      async (value) => {
        const result = await accepting(t.unknown, { value })()
        if (result._tag === 'Left') return void expect(result.left._tag).toBe('InvalidPayload')
        expect(result.right).toEqual(JSON.parse(JSON.stringify({ value })))
      }
    ),
    { seed: SEED }
  ))

test('all JSON is accepted', () =>
  fc.assert(
    fc.asyncProperty(fc.json(), async (text) => {
      expect(JSON.stringify(await valueOf(accepting(t.unknown, JSON.parse(text))))).toBe(
        JSON.stringify(JSON.parse(text))
      )
    }),
    { seed: SEED }
  ))
