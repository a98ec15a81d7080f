import * as N from 'fp-ts/number'
import * as Ord from 'fp-ts/Ord'
import * as S from 'fp-ts-scheduler'
import { explode, labelsOf, outcomes, resultsOf, timed, type Work } from '../support'

type Line = ReadonlyArray<S.WaitingJob>

const middleFirst: S.Discipline<Line> = {
  empty: [],
  add: (line, job) => [...line, job],
  remove: (line, job) => line.filter((other) => other !== job),
  first: (line) => line[line.length >> 1]
}
const byDigit = S.byOrd(Ord.contramap((job: S.WaitingJob<string>) => Number(job.data[1]))(N.Ord))
const byLetter = S.roundRobin((job: S.WaitingJob<string>) => job.data[0])

function backlog(work: Work, discipline: S.Discipline, names: string, key?: string): [S.Queue, ...S.Job[]] {
  const queue = S.unsafeMakeQueue({ concurrency: 1, paused: true, discipline })
  return [queue, ...names.split(' ').map((name) => queue.fork(work.ok(name, 10), { label: name, data: name, key })())]
}

describe.each<[string, S.Discipline, string]>([
  ['byPriority', S.byPriority, 'a3 a1 a2 b1 c2'],
  ['lifo', S.lifo, 'c2 b1 a2 a1 a3'],
  ['byOrd', byDigit, 'a1 b1 a2 c2 a3'],
  ['roundRobin', byLetter, 'a3 b1 c2 a1 a2'],
  ["the user's own", middleFirst, 'a2 b1 a1 c2 a3']
])('%s', (_, discipline, order) => {
  const names = 'a3 a1 a2 b1 c2'

  timed('says who is next, and `waiting` agrees', async (work) => {
    const [queue] = backlog(work, discipline, names)
    expect(labelsOf(queue)).toBe(order)
    await queue.close()
    expect(work.order).toBe(order)
  })

  timed('keeps the order of a key', async (work) => {
    await backlog(work, discipline, names, 'one key')[0].close()
    expect(work.order).toBe(names)
  })

  timed('lets a job leave', async (work) => {
    const [queue, a, b] = backlog(work, discipline, 'a1 b1')
    a.cancel()
    queue.resume()
    expect(await resultsOf(a, b)).toBe('!Cancelled@0 b1@10')
  })
})

timed('lifo still puts priority first', async (work) => {
  const [queue, , b] = backlog(work, S.lifo, 'a b c')
  b.setPriority(1)()
  expect(labelsOf(queue)).toBe('b c a')
})

timed("under roundRobin, raising a job's priority does not cost its group the turn", async (work) => {
  const [queue, a1] = backlog(work, byLetter, 'a1 a2 b1 c1')
  a1.setPriority(1)()
  expect(labelsOf(queue)).toBe('a1 b1 c1 a2')
})

timed('under roundRobin, a rearrange that changes nothing keeps the turns', async (work) => {
  const [queue] = backlog(work, byLetter, 'a1 a2 a3 b1 c1')
  queue.rearrange((jobs) => jobs)()
  expect(labelsOf(queue)).toBe('a1 b1 c1 a2 a3')
})

describe('a broken discipline strands no job', () => {
  const failsOnB: S.Discipline<Line>['add'] = (line, job) => (job.data === 'b' ? explode() : [...line, job])
  const mutable: S.Discipline<S.WaitingJob[]> = {
    empty: [],
    add: (line, job) => (line.push(job), line),
    remove: (line) => line,
    first: (line) => line.shift()
  }
  const broken: Array<[string, S.Discipline, string]> = [
    ['add throws for one job', { ...middleFirst, add: failsOnB }, 'a@20 !Defect@0 c@10'],
    ['first throws', { ...middleFirst, first: explode }, '!Defect@0 !Defect@0 !Defect@0'],
    ['first gives nothing', { ...middleFirst, first: () => undefined }, '!Defect@0 !Defect@0 !Defect@0'],
    ['first gives a stranger', { ...middleFirst, first: () => ({ id: 99 }) as never }, '!Defect@0 !Defect@0 !Defect@0'],
    ['remove throws', { ...middleFirst, remove: explode }, '!Defect@0 b@10 !Defect@0'],
    ['remove removes nothing', { ...middleFirst, remove: (line: Line) => line }, '!Defect@0 b@10 !Defect@0'],
    ['the line is changed in place', mutable, '!Defect@0 !Defect@0 c@10'],
    ['an Ord throws', S.byOrd(Ord.fromCompare(explode)), 'a@10 !Defect@0 !Defect@0'],
    ['a group is no key', S.roundRobin(() => ({}) as never), '!Defect@0 !Defect@0 !Defect@0']
  ]
  for (const [name, discipline, expected] of broken)
    timed(name, async (work) => {
      const [queue, ...jobs] = backlog(work, discipline, 'a b c')
      queue.resume()
      expect(await resultsOf(...jobs)).toBe(expected)
      expect(queue.stats()).toMatchObject({ waiting: 0, running: 0 })
      expect(await outcomes(queue.run(work.ok('later')))).toMatch(/^later@/)
    })
})
