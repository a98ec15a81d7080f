import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { arbitraryQueueOptions, arbitraryWorkload, simulateWorkload } from 'fp-ts-scheduler/testing'
import { SEED } from '../../property-tests/runs'

test('a workload gives each outcome in its own order, once every task has ended', async () => {
  const { result, elapsed, pendingTimers } = await simulateWorkload({
    jobs: [
      { at: 9, takes: 1 },
      { at: 0, takes: 1, ending: 'fail' },
      { at: 0, takes: 0, ending: 'throw' },
      { at: 0, takes: 900, cancelAfter: 5 },
      { at: 0, takes: 70, stubborn: true, options: { timeout: 5 } }
    ]
  })
  const errors = ['failed', expect.any(S.Defect), expect.any(S.Cancelled), new S.Timeout(5)]
  expect(result).toEqual(E.right([E.right('succeeded'), ...errors.map(E.left)]))
  expect({ elapsed, pendingTimers }).toEqual({ elapsed: 70, pendingTimers: 0 })
})

test('pauses hold jobs back, and a queue that starts paused is resumed after the last arrival', async () => {
  const jobs = [10, 20].map((at) => ({ at, takes: 1 }))
  expect((await simulateWorkload({ jobs, pauses: [{ at: 15, lasts: 30 }] })).elapsed).toBe(46)
  const { recording } = await simulateWorkload({ jobs }, { paused: true })
  expect(recording.events.filter(({ _tag }) => _tag === 'Started').map(({ at }) => at)).toEqual([20, 20])
})

test('the arbitraries are valid, and lead to every event but Closed', async () => {
  const cases = fc.sample(fc.tuple(arbitraryWorkload(), arbitraryQueueOptions()), { seed: SEED, numRuns: 60 })
  const tags = new Set<string>()
  for (const [workload, options] of cases) {
    expect(S.QueueOptions.is(options)).toBe(true)
    for (const { _tag } of (await simulateWorkload(workload, options)).recording.events) tags.add(_tag)
  }
  expect([...tags].sort().join(' ')).toBe(
    'Cancelled Empty Enqueued Failed Idle Paused QueueTimedOut Refused Resumed Saturated Started Succeeded TimedOut'
  )
})

test('a workload keeps to its constraints, and shrinks to what matters', () => {
  const workloads = arbitraryWorkload({ maxJobs: 3, data: fc.constant('mine') })
  for (const { jobs } of fc.sample(workloads, { seed: SEED })) {
    expect(jobs.length).toBeLessThanOrEqual(3)
    for (const { options } of jobs) expect(options?.data).toBe('mine')
  }
  const noKeys = fc.property(arbitraryWorkload(), ({ jobs }) => jobs.every(({ options }) => options?.key === undefined))
  expect(fc.check(noKeys, { seed: SEED }).counterexample).toEqual([
    { jobs: [{ at: 0, takes: 0, options: { key: 'a' } }] }
  ])
})
