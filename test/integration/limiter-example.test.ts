import { mainOf, ROOT, runIn } from './run-example'

/** Checks what must hold on any machine, and gives the rate of four processes over that of one. */
function runExample(): number {
  const { status, stdout, stderr } = runIn(ROOT, mainOf('shared-limit'))
  expect([status, stderr]).toEqual([0, ''])
  const numbersOf = (line: string) => (line.match(/[\d.]+/g) ?? []).map(Number)
  const [[alone], [together, refused, ...shares]] = stdout.split('\n').map(numbersOf)
  expect([refused, shares.length]).toEqual([0, 4])
  for (const share of shares) expect(Math.abs(share - 150)).toBeLessThanOrEqual(30)
  return together / alone
}

test('four processes are never refused, each has within a fifth of an equal share, and they get 90% of what one gets', () => {
  // On a busy machine every message between processes waits for a core, so the rate alone gets three tries.
  let ratio = runExample()
  for (let tries = 1; tries < 3 && ratio < 0.9; tries++) ratio = runExample()
  expect(ratio).toBeGreaterThanOrEqual(0.9)
})
