// Removes outcomes when their time is up. BullMQ does so only as other jobs end, and never from its stream of events.
import { LANES } from './lanes'
import type { RedisQueue } from './queue'

const CLEAN_EVERY_MS = 5000
const JOBS_PER_CLEAN = 1000

// Gives the lane, or -1, and the state of each set that holds a job older than its cut-off.
const OVERDUE = `${LANES}
local mainStem, laneStem = ARGV[1], ARGV[2]
local cutOffs, overdue = {completed = ARGV[3], failed = ARGV[4]}, {}
for lane = -1, lanesEver(KEYS[1]) - 1 do
  local stem = lane < 0 and mainStem or laneStem .. lane .. ':'
  redis.pcall('XTRIM', stem .. 'events', 'MINID', ARGV[5])
  for state, cutOff in pairs(cutOffs) do
    if redis.call('ZRANGEBYSCORE', stem .. state, 1, cutOff, 'LIMIT', 0, 1)[1] then overdue[#overdue + 1] = {lane, state} end
  end
end
return overdue`

type State = 'completed' | 'failed'

/** `keepFor` has the milliseconds for each state. */
export function keepCleaning(queue: RedisQueue, keepFor: Readonly<Record<State, number>>): void {
  const { layout, link } = queue
  link.every(CLEAN_EVERY_MS, async () => {
    const cutOffs = [keepFor.completed, keepFor.failed].map((ms) => Math.max(Math.floor(Date.now() - ms), 0))
    const args = [layout.mainStem, layout.laneStem, ...cutOffs, Math.max(...cutOffs)]
    for (const [lane, state] of await queue.script<Array<[number, State]>>(OVERDUE, ...args)) {
      const bull = queue.bull(layout.lane(lane))
      let removed = JOBS_PER_CLEAN
      while (removed === JOBS_PER_CLEAN && !link.closed)
        removed = (await bull.clean(keepFor[state], JOBS_PER_CLEAN, state)).length
    }
  })
}
