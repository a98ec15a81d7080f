// What callers and workers share. A caller needs only the definition.
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'

export const invoice = S.defineJob({
  name: 'invoice',
  input: t.type({ order: t.number, lines: t.array(t.type({ count: t.number, cents: t.number })) }),
  output: t.type({ order: t.number, cents: t.number }),
  error: t.union([t.literal('tax service busy'), t.literal('nothing to bill')])
})

const asked = new Set<number>()

/** Stands in for a service that is slow, and fails the first time that it is asked about an odd order. */
const taxRate = (order: number): TE.TaskEither<'tax service busy' | S.Fault, number> =>
  pipe(
    S.sleep(order > 100 ? '1m' : '20ms'),
    TE.flatMap(() => {
      const busy = order % 2 === 1 && !asked.has(order)
      asked.add(order)
      return busy ? TE.left('tax service busy' as const) : TE.right(0.2)
    })
  )

export const handlers = [
  S.handle(
    invoice,
    ({ order, lines }) => {
      const net = lines.reduce((sum, { count, cents }) => sum + count * cents, 0)
      if (net === 0) return TE.left('nothing to bill')
      return pipe(
        taxRate(order),
        TE.map((rate) => ({ order, cents: Math.round(net * (1 + rate)) }))
      )
    },
    { retryWhen: (error) => error === 'tax service busy' }
  )
]
