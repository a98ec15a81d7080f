// What must happen in one step with a script of BullMQ's, and so is put in front of it, or round it.
import type { Client } from '../connection'
import { LANES } from './lanes'
import { demand } from './rights'
import { BEFORE_UNSCHEDULING, keepingNextJob } from './schedule-scripts'

/** Out of memory, Redis refuses a script's first write if that could take any more, but lets it go on after another. */
export const EVEN_IF_FULL = `redis.call('HDEL', KEYS[1] .. ':none', 'none')`

export const FOUND_AT = 'found at '
export const OTHER_LANES = 'lanes '

// BullMQ knows of an id only within one lane, and nothing of their number. Its own arguments are the first three. In
// place of the job's id, this gives the key of an earlier job, or the number of lanes if it is not the sender's.
const BEFORE_ADDING = `
if ARGV[4] then
  ${LANES}
  local meta, mainStem, laneStem, chosenId, lanes = unpack(ARGV, 4)
  if chosenId ~= '' then
    local inMain = mainStem .. chosenId
    local earlier = redis.call('EXISTS', inMain) == 1 and inMain or findInLanes(meta, laneStem, chosenId)
    if earlier then return '${FOUND_AT}' .. earlier end
  end
  if lanes ~= '' then
    local stored = redis.call('HGET', meta, 'lanes')
    if not stored then setLanes(meta, laneStem, lanes)
    elseif stored ~= lanes then return '${OTHER_LANES}' .. stored end
  end
end`

// A handler may succeed before its worker hears of the cancellation, which is the job's outcome all the same.
const failingTheCancelled = (moveToFinished: string): string => `
local reply = (function()
${moveToFinished}
end)()
if ARGV[5] == 'completed' and redis.call('HGET', KEYS[12], 'cancelled') and
  redis.call('ZREM', KEYS[11], ARGV[1]) == 1 then
  redis.call('HDEL', KEYS[12], 'returnvalue')
  redis.call('ZADD', ARGV[7] .. 'failed', ARGV[2], ARGV[1])
end
return reply`

const after =
  (...preludes: string[]) =>
  (lua: string): string =>
    [...preludes, lua].join('\n')

const AMENDMENTS = new Map([
  ['addStandardJob', after(BEFORE_ADDING)],
  ['addPrioritizedJob', after(BEFORE_ADDING)],
  ['addDelayedJob', after(BEFORE_ADDING)],
  ['addJobScheduler', (lua) => after(demand('schedule'))(keepingNextJob(lua))],
  ['removeJobScheduler', after(demand('unschedule'), BEFORE_UNSCHEDULING)],
  ['moveToFinished', failingTheCancelled],
  ['reprocessJob', after(demand('retry'))],
  // A lock that is renewed takes no more memory, and one that is not costs its job's work.
  ['extendLocks', after(EVEN_IF_FULL)]
])

/** BullMQ defines each of its scripts on the client, as `<name>:<version>`. */
export function addPreludes(client: Client): void {
  const define = client.defineCommand.bind(client)
  client.defineCommand = (name, definition) => {
    const amend = AMENDMENTS.get(name.split(':')[0])
    define(name, amend === undefined ? definition : { ...definition, lua: amend(definition.lua) })
  }
}
