import * as fc from 'fast-check'
import type { Discipline, WaitingJob } from 'fp-ts-scheduler'
import { disciplineProperty } from 'fp-ts-scheduler/testing'
import { SEED } from '../../property-tests/runs'

type Job = WaitingJob<{ readonly size: number }>

const smallestFirst: Discipline<Job[], Job> = {
  empty: [],
  add: (line, job) => [...line, job].sort((a, b) => a.data.size - b.data.size),
  remove: (line, job) => line.filter((other) => other !== job),
  first: (line) => line[0]
}

const data = fc.record({ size: fc.nat(5) })

test('a sound discipline passes', () =>
  fc.assert(disciplineProperty(smallestFirst, { data }), { seed: SEED, numRuns: 30 }))

test.each<[string, string, Partial<Discipline<Job[], Job>>]>([
  ['changes the line on add', 'lineUnchanged', { empty: [], add: (line, job) => (line.push(job), line) }],
  ['changes the line on remove', 'lineUnchanged', { remove: (line, job) => (line.splice(line.indexOf(job), 1), line) }],
  ['always removes the first job', 'lineKeepsItsJobs', { remove: (line) => line.slice(1) }],
  ['removes nothing', 'lineKeepsItsJobs', { remove: (line) => line }],
  [
    'takes equal sizes for one job',
    'lineKeepsItsJobs',
    { remove: (l, j) => l.filter((o) => o.data.size !== j.data.size) }
  ],
  ['hides a job', 'lineKeepsItsJobs', { first: (line) => line.find((job) => job.priority >= 0) }],
  ['throws on an empty line', 'lineNeverThrows', { first: (line) => line.reduce((first) => first) }]
])('a discipline that %s breaks %s', async (_, law, flaw) => {
  const property = disciplineProperty({ ...smallestFirst, ...flaw }, { data })
  const { errorInstance } = await fc.check(property, { seed: SEED, endOnFailure: true })
  expect(errorInstance).toMatchObject({
    _tag: 'LawsBroken',
    violations: [{ law, jobs: expect.arrayContaining([expect.any(Number)]) }]
  })
})
