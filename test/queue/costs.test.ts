// What a job takes of each limit: slots, estimated costs, and the limits of its own group.
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { assertLaws, record } from 'fp-ts-scheduler/testing'
import {
  at,
  boom,
  errorOf,
  explode,
  outcomes,
  range,
  recordEvents,
  resultsOf,
  takeReports,
  timed,
  until,
  type Work
} from '../support'

/** Runs a task of 10 ms for each set of options, holds the queue to the public laws, and gives the starts. */
async function starts(work: Work, options: S.QueueOptions, ...jobs: S.JobOptions[]): Promise<string> {
  const queue = S.unsafeMakeQueue(options)
  const recorder = record(queue, options)()
  await Promise.all(jobs.map((job, index) => queue.runWith(job)(work.ok('abcdefgh'[index], 10))()))
  assertLaws(recorder.recording())
  return work.starts
}

const ends = (cost: number, finalCost: number): S.JobOptions => ({ cost, finalCost: () => finalCost })

describe.each<[string, S.QueueOptions, S.JobOptions[], string]>([
  [
    'a smaller job does not pass a larger one',
    { concurrency: 3 },
    [{}, { slots: 3 }, {}, { slots: 2 }],
    'a@0 b@10 c@20 d@20'
  ],
  [
    'slots count in a group, which holds up no other',
    { perGroup: { concurrency: 2 } },
    [{ group: 1 }, { group: 1, slots: 2 }, { group: 2, slots: 2 }],
    'a@0 c@0 b@10'
  ],
  [
    'a rate of jobs holds beside a rate of cost',
    {
      rate: [
        { limit: 2, per: 100, counts: 'jobs' },
        { limit: 50, per: 1000 }
      ]
    },
    [{ cost: 20 }, { cost: 0 }, { cost: 20 }, { cost: 20 }],
    'a@0 b@0 c@100 d@1000'
  ],
  [
    'a refund frees a window at once, and the use keeps its time',
    { rate: { limit: 100, per: 1000 } },
    [ends(100, 10), { cost: 90 }, { cost: 10 }],
    'a@0 b@10 c@1000'
  ],
  [
    'an excess counts before the slot goes on',
    { concurrency: 1, rate: { limit: 100, per: 1000 } },
    [ends(10, 100), { cost: 1 }],
    'a@0 b@1000'
  ],
  [
    'an excess after the window counts from the end',
    { concurrency: 1, rate: { limit: 100, per: 5 } },
    [ends(0, 100), { cost: 1 }],
    'a@0 b@15'
  ],
  [
    'a refund after the window gives nothing',
    { rate: { limit: 100, per: 8 } },
    [ends(100, 0), { cost: 100 }, { cost: 50 }],
    'a@0 b@8 c@16'
  ],
  [
    'a rate from the end spends the final cost',
    { rate: { limit: 100, per: 50, countFrom: 'end' } },
    [ends(100, 40), { cost: 60 }, { cost: 10 }],
    'a@0 b@10 c@60'
  ],
  ['a bucket gets a refund', { rate: { limit: 1, per: 10, burst: 100 } }, [ends(100, 50), { cost: 52 }], 'a@0 b@20'],
  [
    'a bucket goes into debt',
    { concurrency: 1, rate: { limit: 1, per: 10, burst: 10 } },
    [ends(10, 20), { cost: 1 }],
    'a@0 b@110'
  ],
  [
    'a final cost leaves a rate of jobs alone',
    { rate: { limit: 1, per: 50, counts: 'jobs' } },
    [ends(1, 0), {}],
    'a@0 b@50'
  ],
  [
    "a final cost corrects its group's rate",
    { perGroup: { rate: { limit: 10, per: 50 } } },
    [
      { group: 1, ...ends(10, 1) },
      { group: 1, cost: 9 }
    ],
    'a@0 b@10'
  ],
  [
    'limitsOf goes over perGroup, a field at a time',
    {
      perGroup: { concurrency: 1, rate: { limit: 3, per: 100 } },
      limitsOf: (group) => (group === 'gold' ? { concurrency: 2 } : undefined)
    },
    [...range(4).map(() => ({ group: 'gold' })), { group: 'free' }, { group: 'free' }],
    'a@0 b@0 e@0 c@10 f@10 d@100'
  ]
])('%s', (_, options, jobs, expected) => {
  timed(expected, async (work) => expect(await starts(work, options, ...jobs)).toBe(expected))
})

timed('more slots than the limit are refused, also after configure', async (work) => {
  const queue = S.unsafeMakeQueue({ concurrency: 3, perGroup: { concurrency: 2 } })
  const events = recordEvents(queue, 'Saturated')
  expect((await errorOf(queue.runWith({ slots: 4 })(work.ok('x')))).message).toBe(
    'slots: expected at most the concurrency of 3, but got 4'
  )
  expect((await errorOf(queue.runWith({ slots: 3, group: 1 })(work.ok('x')))).message).toContain('concurrency of 2')
  const jobs = [{ slots: 3 }, { slots: 3 }, { slots: 2, group: 1 }, {}].map((job, n) =>
    queue.fork(work.ok(n, 10), job)()
  )
  at(5, queue.configure({ concurrency: 2, perGroup: { concurrency: 1 } }))
  expect([await resultsOf(...jobs), events()]).toEqual(['0@10 !InvalidOptions@5 !InvalidOptions@5 3@20', 'Saturated@0'])
})

timed(
  "finalCost gets the job's outcome once, when its task has ended, and never for a job that did not start",
  async (work) => {
    const queue = S.unsafeMakeQueue({ concurrency: 1, timeout: 10 })
    const seen: string[] = []
    const finalCost = (outcome) => (
      seen.push(`${E.isLeft(outcome) ? (outcome.left._tag ?? outcome.left) : outcome.right}@${performance.now()}`),
      1
    )
    const jobs = [work.ok('a'), work.bad('b'), work.ok('slow', 30), work.ok('never')].map((task) =>
      queue.fork(task, { finalCost })()
    )
    jobs[3].cancel()
    await until(40)
    expect(seen).toEqual(['a@0', 'b@0', 'Timeout@30'])
  }
)

timed('a bad finalCost is reported, and changes neither the result nor the estimate', async (work) => {
  const { runWith } = S.unsafeMakeQueue({ rate: { limit: 2, per: 50 } })
  const tasks = [explode, () => NaN, () => 0].map((finalCost, n) => runWith({ finalCost })(work.ok(n)))
  expect(await outcomes(...tasks)).toBe('0@0 1@0 2@50')
  expect(takeReports()).toEqual([
    boom,
    expect.objectContaining({ message: expect.stringMatching(/^finalCost: .*NaN/) })
  ])
})

describe('configure gives back no tokens', () => {
  const sized = (burst: number) => ({ rate: { limit: 1, per: 100, burst } })

  timed('when a burst is lowered and raised', async (work) => {
    const queue = S.unsafeMakeQueue(sized(3))
    at(10, () =>
      [sized(1), { rate: { limit: 3, per: 90 } }, sized(3)].forEach((settings) => queue.configure(settings)())
    )
    await Promise.all(work.each('abcd').map((task) => queue.run(task)()))
    expect(work.starts).toBe('a@0 b@0 c@0 d@100')
  })

  timed('of a debt', async (work) => {
    const queue = S.unsafeMakeQueue({ ...sized(2), concurrency: 1 })
    at(10, queue.configure(sized(2)))
    expect(await outcomes(queue.runWith(ends(1, 5))(work.ok('a')), queue.run(work.ok('b')))).toBe('a@0 b@400')
  })
})

timed("a group's limits change with its next job, and its uses still count", async (work) => {
  let limit = 1
  const queue = S.unsafeMakeQueue({ limitsOf: () => ({ rate: { limit, per: '1s' } }) })
  const add = (name: string) => queue.fork(work.ok(name), { group: 'g' })()
  ;['a', 'b'].forEach(add)
  await until(10)
  limit = 2
  await add('c').result()
  expect(work.starts).toBe('a@0 b@10 c@1000')
})

timed('a limitsOf that throws or gives bad limits fails only that job', async (work) => {
  const queue = S.unsafeMakeQueue({
    limitsOf: (group) => (group === 'throws' ? explode() : { concurrency: group as number })
  })
  const inGroup = (group: S.Key) => queue.runWith({ group })(work.ok('a'))
  expect(await outcomes(inGroup('throws'), inGroup(0), inGroup(1), queue.run(work.ok('b')))).toBe(
    '!Defect@0 !InvalidOptions@0 a@0 b@0'
  )
  expect((await errorOf(inGroup(0))).message).toMatch(/^limitsOf\(0\): concurrency: expected/)
  queue.fork(work.ok('c'), { group: 'throws' })()
  await until(1)
  expect(takeReports()).toEqual([new S.Defect(boom)])
})

describe.each(['group', 'label'] as const)('roundRobinByCost by %s', (field) => {
  timed('gives busy tenants equal shares of cost, and a latecomer no more', async () => {
    const queue = S.unsafeMakeQueue({
      rate: { limit: 1000, per: 100 },
      discipline: S.roundRobinByCost((job) => job[field])
    })
    const used = { big: 0, small: 0, late: 0 }
    const flood = (group: string, cost: number) =>
      range(20_000 / cost).forEach(
        queue.fork(
          TE.fromIO(() => (used[group] += cost)),
          { [field]: group, cost }
        )
      )
    flood('big', 500)
    flood('small', 20)
    await until(950)
    const before = { ...used }
    flood('late', 100)
    await until(1850)
    queue.clear()
    expect(Math.abs(before.big - before.small)).toBeLessThanOrEqual(1000)
    for (const name in used) expect(Math.abs(used[name] - before[name] - 3000)).toBeLessThanOrEqual(500)
  })
})

test.each<[S.JobOptions, string]>([
  [{ slots: 0 }, 'slots: expected a whole number of at least 1'],
  [{ slots: 1.5 }, 'slots: expected a whole number of at least 1'],
  [{ finalCost: 1 as never }, 'finalCost: expected a function'],
  [{ maxDelay: 5, delay: 1 }, 'maxDelay: expected both delay and replace']
])('%j is refused', async (options, message) =>
  expect((await errorOf(S.unsafeMakeQueue().runWith(options)(TE.right(1)))).message).toContain(message)
)
