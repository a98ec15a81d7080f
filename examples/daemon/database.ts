// A stand-in for a database: each sleep is a round trip. MISSING_TABLE names a table on which every query fails.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'

export class Deadlock extends Error {}

export const sql = (statement: string) =>
  pipe(
    S.sleep(50),
    TE.map(() => console.log(statement))
  )

export const sweep = (table: string) =>
  pipe(
    S.sleep(100),
    TE.filterOrElseW(
      () => table !== process.env.MISSING_TABLE,
      () => new Error(`there is no table ${table}`)
    )
  )

let transactions = 0

/** The very first transaction meets a deadlock. */
export const transaction = (ms: number) =>
  S.bracket(
    sql(`begin ${ms}`),
    (): TE.TaskEither<Deadlock | S.Fault, void> =>
      ++transactions === 1 ? TE.left(new Deadlock('deadlock')) : S.sleep(ms),
    (_, outcome) => sql(`${E.isRight(outcome) ? 'commit' : 'roll back'} ${ms}`)
  )
