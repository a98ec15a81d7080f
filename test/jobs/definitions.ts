import * as E from 'fp-ts/Either'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'

export const IsoDate = new t.Type<Date, string>(
  'IsoDate',
  (value) => value instanceof Date,
  (json, context) =>
    typeof json === 'string' && !Number.isNaN(Date.parse(json)) ? E.right(new Date(json)) : t.failure(json, context),
  (date) => date.toISOString()
)

/** Each part changes its form on the way. */
export const postpone = S.defineJob({
  name: 'postpone',
  input: t.type({ from: IsoDate, days: t.number }),
  output: IsoDate,
  error: t.type({ earliest: IsoDate })
})

export const step = S.defineJob({ name: 'step', input: t.string, output: t.string, error: t.string })

export const anything = S.defineJob({ name: 'anything', input: t.unknown, output: t.unknown, error: t.unknown })
