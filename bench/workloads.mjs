// The contests. `goals` holds the most that our figure may be over a peer's; they are shown on the console only.
import * as C from './contenders.mjs'
import { arraysOf, burst, CONCURRENCY, forkThenCancel, inScope, producers, wholeArray } from './drivers.mjs'
import { timed, weighed } from './measures.mjs'
import { afterImmediate, instant, never } from './tasks.mjs'

const contest = (contenders, jobs, measure, goals, rest) => ({
  contenders,
  jobs,
  measure,
  goals,
  unit: 'ns',
  work: instant,
  concurrency: CONCURRENCY,
  ...rest
})

export const workloads = {
  pipeline: contest(C.pipelines, 5000, timed(producers(64)), {}),
  scoped: contest(C.scopedQueues, 10_000, timed(inScope(producers(64))), {}),
  serial: contest(C.queues, 5000, timed(producers(1)), {}, { work: afterImmediate, concurrency: 1 }),
  steady: contest(C.queues, 30_000, timed(producers(64)), { 'p-limit': 1 }),
  burst: contest(C.queues, 25_000, timed(burst), { 'p-limit': 1 }),
  priority: contest(C.priorityQueues, 20_000, timed(burst), {}),
  timeouts: contest(C.timeoutQueues, 5000, timed(producers(64)), {}),
  guarded: contest(C.guards, 5000, timed(producers(CONCURRENCY)), {}),
  traverse: contest(C.mappers, 30_000, timed(wholeArray), { 'Effect.forEach': 1 }),
  applicative: contest(C.applicatives, 10_000, timed(arraysOf(200)), {}),
  keyed: contest(C.keyedQueues, 20_000, timed(burst), {}),
  groups: contest(C.groupQueues, 10_000, timed(burst), {}),
  cancel: contest(C.forkers, 25_000, timed(forkThenCancel), {}, { work: never }),
  // Bytes hardly vary from one sample to the next.
  heap: contest(C.queues, 50_000, weighed, {}, { work: never, unit: 'bytes', mostSamples: 2 })
}

export async function sampler(name, contender) {
  const { contenders, work, concurrency, jobs, measure } = workloads[name]
  const setUp = await contenders[contender]()
  return () => measure(setUp(work, concurrency), jobs)
}
