import { byPriority, roundRobin } from 'fp-ts-scheduler'
import { defaultTerms, initial, step, waitingJobs, type Discipline } from 'fp-ts-scheduler/core'
import { MOST_UNFILED } from '../../src/core/levels'
import { explode, range } from '../support'
import { trace } from './trace'

const byLabel = roundRobin((job) => job.label)

const orderAfter = (text: string): string =>
  waitingJobs(trace({ discipline: byLabel, paused: true }, text))
    .map((job) => job.payload)
    .join(' ')

test('jobs with no group take their turns as one group', () => {
  const order = orderAfter(
    `0 Submit x1 label="x" ->
     0 Submit n1           ->
     0 Submit n2           ->
     0 Submit y1 label="y" ->
     0 Submit x2 label="x" ->
     0 Submit n3           ->
     0 Submit y2 label="y" ->`
  )
  expect(order).toBe('x1 n1 y1 x2 n2 y2 n3')
})

test('no group joins the jobs that have none, whichever came first and whatever its name', () => {
  const state = trace(
    { discipline: roundRobin((job) => job.data as string | number | undefined), paused: true },
    `0 Submit n1        ->
     0 Submit n2        ->
     0 Submit a1 data=1 ->
     0 Submit b1 data=2 ->
     0 Submit a2 data=1 ->
     0 Submit n3        ->
     0 Submit b2 data=2 ->`
  )
  expect(waitingJobs(state).map((job) => job.payload)).toEqual(['n1', 'a1', 'b1', 'n2', 'a2', 'b2', 'n3'])
})

test('the waiting order shows the turns, also when some jobs wait for a key', () => {
  const order = orderAfter(
    `0 Submit x1 label="x" key=1 ->
     0 Submit x2 label="x"       ->
     0 Submit x3 label="x" key=1 ->
     0 Submit y1 label="y"       ->`
  )
  expect(order).toBe('x1 y1 x2 x3')
})

test('a job that has left the line with a pass is not blamed for a fault in it', () => {
  const discipline: Discipline = {
    ...byPriority,
    add: (line, job) => (job.label === 'bad' ? explode() : byPriority.add(line, job))
  }
  trace(
    { discipline, paused: true },
    `0 Submit a             ->
     1 StartRound           -> Continue
     1 Submit b label="bad" ->
     1 Advance              -> Start a, Fail b BrokenDiscipline`
  )
})

test.each<[string, Discipline, string]>([
  ['gives no job', { ...byPriority, first: () => undefined }, 'must give one of the jobs in its line'],
  ['names a group NaN', roundRobin(() => NaN), 'a group must be a string or a finite number']
])('a discipline that %s is told what is wrong', (_, discipline, advice) => {
  const submit = { _tag: 'Submit', now: 0, terms: defaultTerms, payload: 'a' } as const
  const [, commands] = step(initial({ discipline, paused: true }), submit)
  expect(commands).toMatchObject([{ reason: { cause: { message: expect.stringContaining(advice) } } }])
})

test('a burst of lower jobs keeps its order, though it is filed in several goes and some leave in between', () => {
  const jobs = range(2.5 * MOST_UNFILED).map((n) => ({ id: n + 1, priority: (n * 7919) % 53, front: n % 11 === 0 }))
  const leaving = [5, MOST_UNFILED + 300, jobs.length - 1]
  let state = initial<null>({ paused: true })
  for (const { id, priority, front } of jobs) {
    const terms = { ...defaultTerms, priority, front, tracked: true }
    ;[state] = step(state, { _tag: 'Submit', now: 0, terms, payload: null })
    if (leaving.includes(id - 1)) [state] = step(state, { _tag: 'Cancel', now: 0, id: id - 1, cause: null })
  }
  const orderOf = ({ id, front }) => (front ? -id : id)
  const expected = jobs
    .filter(({ id }) => !leaving.includes(id))
    .sort((a, b) => b.priority - a.priority || orderOf(a) - orderOf(b))
  expect(waitingJobs(state).map(({ id }) => id)).toEqual(expected.map(({ id }) => id))
})
