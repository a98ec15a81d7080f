// Runs the laws far longer than `npm test` does, with wider bounds for the walk and a fresh seed.
// SEED repeats a run, EFFORT sets how many times the usual number of cases, and any arguments go to Jest.
import { spawnSync } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { createRequire } from 'node:module'

const jest = createRequire(import.meta.url).resolve('jest/bin/jest')
const { SEED = String(randomInt(2 ** 31)), EFFORT = '15' } = process.env
const settings = `SEED=${SEED} EFFORT=${EFFORT}`

console.log(settings)
const { status } = spawnSync(process.execPath, [jest, ...process.argv.slice(2), '--roots=property-tests'], {
  env: { ...process.env, SEED, EFFORT },
  stdio: 'inherit'
})
if (status !== 0) console.log(`To repeat this run: ${settings} npm run test:long`)
process.exitCode = status ?? 1
