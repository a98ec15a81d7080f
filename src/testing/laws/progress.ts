// No job waits without a reason.
import type { Check } from './law'
import { costOf, exceeds, inWindow, limitsOf, readyJobs, replay, type Limits, type Moment } from './replay'

/** The first time from now on at which the rates and the spacing allow a start of this cost. */
function earliestStart({ event, starts }: Moment, { spacing, rates }: Limits, cost: number): number {
  let time = Math.max(event.at, (starts.at(-1)?.at ?? -Infinity) + spacing)
  for (const { limit, per } of rates) {
    const counted = [...inWindow(starts, per, time)]
    while (counted.length > 0 && exceeds(costOf(counted) + cost, limit)) time = counted.splice(0, 1)[0].at + per
  }
  return time
}

export const noIdleSlot: Check = function* (recording) {
  if (!recording.virtual) return
  const limits = limitsOf(recording)
  for (const moment of replay(recording)) {
    const { event, next, waiting, halted } = moment
    if (next === undefined || next.at === event.at || halted || event.running >= limits.concurrency) continue
    const jobs = readyJobs(moment)
    // The discipline may have put any job first, and a costly one holds up those behind it.
    const cost = [...waiting.values()].reduce((most, job) => Math.max(most, job.cost), 0)
    const at = earliestStart(moment, limits, cost)
    // A timer is set in whole milliseconds.
    if (jobs.length > 0 && at + 1 <= next.at)
      yield { jobs, at, what: `a slot stayed free until ${next.at} ms, though a job could have started` }
  }
}
