// A property finds a lost update and shrinks it to two deposits; with `key`, the same property holds.
// Run it with: npm run build && npx tsx examples/account-race/main.ts
import * as fc from 'fast-check'
import { keyedDeposit, racyDeposit, type MakeDeposit } from './bank'
import { noDepositIsLost } from './property'

const seed = Number(process.env.SEED ?? 1)

async function holdsFor(name: string, makeDeposit: MakeDeposit): Promise<boolean> {
  const { counterexample, numRuns, numShrinks } = await fc.check(noDepositIsLost(makeDeposit), { seed, numRuns: 200 })
  if (counterexample === null) console.log(`${name}: no deposit was lost in ${numRuns} cases`)
  else {
    const [deposits, latency] = counterexample
    console.log(
      `${name}: case ${numRuns} lost a deposit. After ${numShrinks} shrinks, with a store that takes ${latency} ms:`
    )
    for (const { account, amount, at } of deposits) console.log(`  at ${at} ms, deposit ${amount} to ${account}`)
  }
  return counterexample === null
}

async function main(): Promise<void> {
  const withoutKey = await holdsFor('Without key', racyDeposit)
  const withKey = await holdsFor('With key', keyedDeposit)
  process.exitCode = !withoutKey && withKey ? 0 : 1
}

void main()
