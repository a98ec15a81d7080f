// No job waits without a reason.
import type { Check } from './law'
import { endOfDelay, fitsAllAt, groupsOpenAt, withKeyFree } from './readiness'
import { hasSlotsFor, limitsOf, replay, slotsOf } from './replay'

export const noIdleSlot: Check = function* (recording) {
  if (!recording.virtual) return
  const limits = limitsOf(recording)
  for (const moment of replay(recording, limits)) {
    const { event, next, waiting, starts, usage, halted } = moment
    if (next === undefined || next.at === event.at || halted) continue
    const holders = [...moment.running.values(), ...moment.lingering.values()]
    if (!hasSlotsFor(waiting.values(), event.running + slotsOf(holders) - holders.length, limits.concurrency)) continue
    const spacedAt = (starts.at(-1)?.at ?? -Infinity) + limits.spacing
    const pacedAt = Math.max(event.at, spacedAt, fitsAllAt(usage.ofQueue, waiting.values()))
    const opensAt = groupsOpenAt(moment, limits, recording)
    const late = withKeyFree(moment)
      .map((job) => ({ job, at: opensAt(job.group, Math.max(pacedAt, endOfDelay(job))) }))
      // A timer is set in whole milliseconds.
      .filter(({ at }) => at + 1 <= next.at)
    if (late.length === 0) continue
    yield {
      jobs: late.map(({ job }) => job),
      at: late.reduce((first, { at }) => Math.min(first, at), Infinity),
      what: `a slot stayed free until ${next.at} ms, though a job could have started`
    }
  }
}
