// The contests. `target` is the most that our figure may be, over the best peer's.
import { setImmediate as immediate } from 'node:timers/promises'
import * as C from './contenders.mjs'
import { burst, CONCURRENCY, producers, right, submitAll, wholeArray } from './drivers.mjs'

// Every contender runs the very same tasks.
export const instant = async (i) => right(i)

async function afterImmediate(i) {
  await immediate()
  return right(i)
}

const never = async () => new Promise(() => undefined)

export function heapUsed() {
  globalThis.gc()
  return process.memoryUsage().heapUsed
}

const timed = (drive) => async (submit, jobs) => {
  const before = performance.now()
  await drive(submit, jobs)
  return ((performance.now() - before) * 1e6) / jobs
}

const kept = []

function weighed(submit, jobs) {
  kept.length = 0
  const before = heapUsed()
  kept.push(submit, submitAll(submit, jobs))
  return (heapUsed() - before) / jobs
}

const contest = (contenders, jobs, measure, target, rest) => ({
  contenders,
  jobs,
  measure,
  target,
  unit: 'ns',
  work: instant,
  concurrency: CONCURRENCY,
  ...rest
})

export const workloads = {
  serial: contest(C.queues, 100_000, timed(producers(1)), 1, { work: afterImmediate, concurrency: 1 }),
  steady: contest(C.queues, 200_000, timed(producers(64)), 1),
  burst: contest(C.queues, 100_000, timed(burst), 1),
  priority: contest(C.priorityQueues, 50_000, timed(burst), 0.8),
  timeouts: contest(C.timeoutQueues, 50_000, timed(producers(64)), 0.25),
  guarded: contest(C.guards, 30_000, timed(producers(CONCURRENCY)), 0.33),
  traverse: contest(C.mappers, 200_000, timed(wholeArray), 1),
  keyed: contest(C.keyedQueues, 100_000, timed(burst), 1),
  heap: contest(C.queues, 100_000, weighed, 1, { work: never, unit: 'bytes' })
}
