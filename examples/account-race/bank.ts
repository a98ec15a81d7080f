// A small program with a race: a deposit reads a balance and then writes it, and other deposits run in between.
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'

export interface Deposit {
  readonly account: string
  readonly amount: number
}

export interface Store {
  readonly read: (account: string) => TE.TaskEither<S.Fault, number>
  readonly write: (account: string, balance: number) => TE.TaskEither<S.Fault, void>
}

export type MakeDeposit = (queue: S.Queue, store: Store) => (deposit: Deposit) => TE.TaskEither<S.QueueError, void>

const update = (store: Store, { account, amount }: Deposit) =>
  pipe(
    store.read(account),
    TE.flatMap((balance) => store.write(account, balance + amount))
  )

export const racyDeposit: MakeDeposit = (queue, store) => (deposit) => pipe(update(store, deposit), queue.run)

/** The mend: deposits to one account take turns, and other accounts still run beside them. */
export const keyedDeposit: MakeDeposit = (queue, store) => (deposit) =>
  pipe(update(store, deposit), queue.runWith({ key: deposit.account }))
