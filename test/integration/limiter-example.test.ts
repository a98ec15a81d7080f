import { mainOf, ROOT, runIn } from './run-example'

// The example also prints its rate beside that of one process. That depends on the machine, so it is no part of a test.
test('four processes are never refused, and each has within a fifth of an equal share', () => {
  const { status, stdout, stderr } = runIn(ROOT, mainOf('shared-limit'))
  expect([status, stderr]).toEqual([0, ''])
  const numbersOf = (line: string) => (line.match(/[\d.]+/g) ?? []).map(Number)
  const [, [, refused, ...shares]] = stdout.split('\n').map(numbersOf)
  expect([refused, shares.length]).toEqual([0, 4])
  for (const share of shares) expect(Math.abs(share - 150)).toBeLessThanOrEqual(30)
})
