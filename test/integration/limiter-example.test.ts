import { mainOf, ROOT, runIn } from './run-example'

test('four processes are never refused, get 90% of what one gets, and each has within a fifth of an equal share', () => {
  const { status, stdout, stderr } = runIn(ROOT, mainOf('shared-limit'))
  expect([status, stderr]).toEqual([0, ''])
  const [[alone], [together, refused, ...shares]] = stdout
    .split('\n')
    .map((line) => (line.match(/[\d.]+/g) ?? []).map(Number))
  expect([refused, shares.length]).toEqual([0, 4])
  expect(together / alone).toBeGreaterThanOrEqual(0.9)
  for (const share of shares) expect(Math.abs(share - 150)).toBeLessThanOrEqual(30)
})
