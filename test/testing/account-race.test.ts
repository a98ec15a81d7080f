import * as fc from 'fast-check'
import { keyedDeposit, racyDeposit } from '../../examples/account-race/bank'
import { noDepositIsLost } from '../../examples/account-race/property'
import { SEED } from '../../property-tests/runs'

test('the property finds the race, and shrinks it to two deposits of 1 to one account', async () => {
  const { counterexample } = await fc.check(noDepositIsLost(racyDeposit), { seed: SEED })
  const deposit = { account: counterexample?.[0][0].account, amount: 1 }
  expect(counterexample?.[0]).toMatchObject([deposit, deposit])
})

test('with a key, the property holds', () => fc.assert(noDepositIsLost(keyedDeposit), { seed: SEED, numRuns: 40 }))
