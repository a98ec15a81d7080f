// An ES module has a copy of fast-check of its own, and other types for it. Ours must still fit both.
import * as fc from 'fast-check'
import { lifo } from 'fp-ts-scheduler'
import { arbitraryWorkload, assertLaws, disciplineProperty, simulateWorkload } from 'fp-ts-scheduler/testing'

const settings = { seed: 1, numRuns: 10 }

await fc.assert(disciplineProperty(lifo, { data: fc.nat() }), settings)
await fc.assert(
  fc.asyncProperty(arbitraryWorkload(), fc.integer({ min: 1, max: 3 }), async (workload, concurrency) =>
    assertLaws((await simulateWorkload(workload, { concurrency })).recording)
  ),
  settings
)
