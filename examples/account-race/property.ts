import { deepStrictEqual } from 'node:assert'
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { simulate } from 'fp-ts-scheduler/testing'
import type { Deposit, MakeDeposit, Store } from './bank'

const deposits = fc.array(
  fc.record(
    {
      account: fc.constantFrom('savings', 'current', 'holiday'),
      amount: fc.integer({ min: 1, max: 500 }),
      at: fc.nat(1000)
    },
    { noNullPrototype: true }
  )
)

const latency = fc.nat(200)

function slowStore(balances: Map<string, number>, ms: number): Store {
  const slowly = <A>(action: () => A) => pipe(S.sleep(ms), TE.map(action))
  return {
    read: (account) => slowly(() => balances.get(account) ?? 0),
    write: (account, balance) => slowly(() => void balances.set(account, balance))
  }
}

const totalsOf = (all: ReadonlyArray<Deposit>) =>
  all.reduce(
    (sums, { account, amount }) => sums.set(account, (sums.get(account) ?? 0) + amount),
    new Map<string, number>()
  )

/** Whenever deposits arrive and however slow the store is, each balance ends as the sum of its deposits. */
export const noDepositIsLost = (makeDeposit: MakeDeposit) =>
  fc.asyncProperty(deposits, latency, async (all, ms) => {
    const balances = new Map<string, number>()
    const deposit = makeDeposit(S.unsafeMakeQueue({ concurrency: 4 }), slowStore(balances, ms))
    const { result } = await simulate(
      pipe(
        all,
        S.traverse((each) => TE.flatMap(S.sleep(each.at), () => deposit(each))),
        TE.map(() => balances)
      )
    )
    deepStrictEqual(result, E.right(totalsOf(all)))
  })
