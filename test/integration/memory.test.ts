// Measures the build in dist, each time in a process of its own.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'

function measure(program: string) {
  const args = ['--expose-gc', '--max-old-space-size=64', join(__dirname, 'memory', program)]
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8', timeout: 100_000 }))
}

test('a forked page that waits costs under 1 kB', () => {
  const outcome = measure('waiting-pages.mjs')
  expect(outcome).toMatchObject({ _tag: 'Right', visited: 20_000 })
  expect(outcome.right.waiting).toBeGreaterThanOrEqual(20_000 - 8)
  expect(outcome.right.bytesEach).toBeLessThan(1000)
})

test('a chain of 1,000,000 forks runs in a 64 MB heap', () => {
  expect(measure('chain.mjs')).toEqual({ _tag: 'Right', ran: 1_000_000 })
})

test('an endless source through chunk and forEach stays level in memory', () => {
  const outcome = measure('endless-chunks.mjs')
  expect(outcome).toMatchObject({ _tag: 'Right', right: { failed: 0 }, growth: expect.any(Number) })
  expect(outcome.right.succeeded).toBeGreaterThan(30_000)
  // 28,000 chunks lie between the two readings, so this allows under 20 bytes for each.
  expect(outcome.growth).toBeLessThan(500_000)
})
