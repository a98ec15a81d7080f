// How the time for a backlog grows with its length.
import assert from 'node:assert/strict'
import { priorityOf } from '../contenders.mjs'
import { burst, CONCURRENCY as concurrency, submitAll } from '../drivers.mjs'
import { library } from '../library.mjs'
import { millisOf } from '../measures.mjs'
import { inFreshProcesses } from '../sampling.mjs'
import { fixed } from '../tables.mjs'
import { task } from '../tasks.mjs'
import { least, rowsOf } from './rows.mjs'

const backlog = (optionsOf) => (S, jobs) => {
  const queue = S.unsafeMakeQueue({ concurrency })
  return burst((i) => (optionsOf === undefined ? queue.run : queue.runWith(optionsOf(i)))(task(i))(), jobs)
}

const cancelled = (stride) => (S, jobs) => {
  const queue = S.unsafeMakeQueue({ paused: true })
  const handles = submitAll((i) => queue.fork(task(i))(), jobs)
  for (let i = 0; i < jobs; i++) handles[(i * stride) % jobs].cancel()
  assert.equal(queue.stats().cancelled, jobs)
}

const backlogs = {
  Plain: backlog(),
  '1,000 priorities': backlog((i) => ({ priority: priorityOf(i) })),
  'Rising priorities': backlog((i) => ({ priority: i })),
  'One key': backlog(() => ({ key: 'one' })),
  'A key each': backlog((i) => ({ key: i })),
  'Forked, then each cancelled, in order': cancelled(1),
  'Forked, then each cancelled, scattered': cancelled(7919)
}

export async function sampler(name, jobs) {
  const S = await library()
  await backlogs[name](S, 20_000)
  return () => millisOf(() => backlogs[name](S, Number(jobs)))
}

export async function growth(settings) {
  const rows = await rowsOf(import.meta.url, backlogs, settings, async (entrants) => {
    const at = (jobs) =>
      inFreshProcesses(
        entrants.map((entrant) => ({ ...entrant, args: [...entrant.args, jobs] })),
        settings.rounds ?? 1
      )
    const samples = [await at(100_000), await at(1_000_000)]
    return (build) => {
      const [small, large] = samples.map((byBuild) => least(byBuild[build]))
      return [fixed(small), fixed(large), fixed(large / small, 1)]
    }
  })
  return [['Backlog', '100,000 jobs (ms)', '1,000,000 jobs (ms)', 'Growth'], ...rows]
}
