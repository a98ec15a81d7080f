// What must happen in one step with a script of BullMQ's, and so is put before or after it. Our Lua reads none of that
// script's arguments. It has its own, in `own`, and `stem`, with which the queue's keys start.
import { LANES } from '../storage/lanes'
import { EVEN_IF_FULL, SPARE_KEY, TAKE_SPARE_KEY } from '../storage/spare-key'
import { KNOWN, type Script } from './compatibility'
import { commandsIn, requireRights } from './rights'

/** In place of a job's id, an add gives this and the key of the job that has the id already. */
export const FOUND_AT = 'found at '
/** An add fails with this and the stored number of lanes, if that is not the sender's. */
export const OTHER_LANES = 'LANES '

// BullMQ knows of an id only within one lane, and nothing of their number.
const CHECK_ID_AND_LANES = `
if own then
  ${LANES}
  local meta = own.mainStem .. 'meta'
  if own.id then
    local inMain = own.mainStem .. own.id
    local earlier = redis.call('EXISTS', inMain) == 1 and inMain or findInLanes(meta, own.laneStem, own.id)
    if earlier then return '${FOUND_AT}' .. earlier end
  end
  if own.lanes then
    local stored = redis.call('HGET', meta, 'lanes')
    if not stored then setLanes(meta, own.laneStem, own.lanes)
    elseif stored ~= own.lanes then return redis.error_reply('${OTHER_LANES}' .. stored) end
  end
end`

// A handler may succeed before its worker hears of the cancellation, which is the job's outcome all the same.
const FAIL_IF_CANCELLED = `
if own ~= '' and redis.call('HGET', stem .. own, 'cancelled') and redis.call('ZREM', stem .. 'completed', own) == 1 then
  redis.call('HDEL', stem .. own, 'returnvalue')
  redis.call('ZADD', stem .. 'failed', redis.call('HGET', stem .. own, 'finishedOn'), own)
end`

const FIND_NEXT_JOB = `
local schedule, nextTime = stem .. 'repeat:' .. own.id, redis.call('ZSCORE', stem .. 'repeat', own.id)
local nextId = 'repeat:' .. own.id .. ':' .. (nextTime or '')`

// BullMQ replaces the next job of a schedule that is set, even if that job is due or cancelled. So a schedule that is the
// same is left alone. One that has changed must be set for the time of a job that is due, and keeps a cancellation.
const KEEP_NEXT_JOB = `${FIND_NEXT_JOB}
local name, ended, cancelled = unpack(redis.call('HMGET', stem .. nextId, 'name', 'finishedOn', 'cancelled'))
local data, opts, pattern, tz, every = unpack(redis.call('HMGET', schedule, 'data', 'opts', 'pattern', 'tz', 'every'))
local isSame = data == own.data and opts and cjson.decode(opts).priority == own.priority and
  (pattern or nil) == own.pattern and (tz or nil) == own.tz and tonumber(every) == own.every
if isSame and name and not ended then return {nextId, 0} end
local waits = redis.call('ZSCORE', stem .. 'delayed', nextId) or redis.call('ZSCORE', stem .. 'prioritized', nextId)
local due = waits and own.pattern and tonumber(nextTime) <= own.now and tonumber(nextTime) or 0
if due ~= own.due then return {'due', due} end`

const KEEP_CANCELLATION = `
if waits and cancelled and redis.call('EXISTS', stem .. nextId) == 1 then
  redis.call('HSET', stem .. nextId, 'cancelled', cancelled, 'defa', cancelled)
end`

// After a late start, BullMQ finds an interval's next time from "offset", which it keeps from any earlier interval.
const UPDATE_OFFSET = `${FIND_NEXT_JOB}
local every = tonumber(redis.call('HGET', schedule, 'every'))
if every and nextTime then redis.call('HSET', schedule, 'offset', nextTime % every) end`

// BullMQ removes the next job of a schedule only while it is among the delayed.
const REMOVE_DUE_JOB = `${FIND_NEXT_JOB}
if redis.call('ZREM', stem .. 'prioritized', nextId) == 1 then redis.call('DEL', stem .. nextId) end`

const ADDITIONS: Partial<Record<string, { before?: string; after?: string }>> = {
  addJobScheduler: { before: KEEP_NEXT_JOB, after: KEEP_CANCELLATION + UPDATE_OFFSET },
  updateJobScheduler: { before: UPDATE_OFFSET },
  removeJobScheduler: { before: REMOVE_DUE_JOB },
  moveToFinished: { after: FAIL_IF_CANCELLED }
}

/** It takes one more key, the spare key, and one more argument: `own` as JSON, or an empty string. */
export function wrap(name: string, { lua, numberOfKeys }: Script): Script {
  const purpose = KNOWN[name]?.[0]
  const { before = purpose === 'add' ? CHECK_ID_AND_LANES : '', after = '' } = ADDITIONS[name] ?? {}
  const body = `${before}\nlocal reply = (function()\n${lua}\nend)()\n${after}\nreturn reply`
  const parts = [
    TAKE_SPARE_KEY,
    `local stem, own = string.sub(spareKey, 1, -${SPARE_KEY.length + 1}), table.remove(ARGV)`,
    // Every job passes through this script, so its `own` is just the job's id.
    name === 'moveToFinished' ? '' : `own = own ~= '' and cjson.decode(own)`,
    purpose === 'schedule' || purpose === 'retry' ? requireRights(commandsIn(body, purpose)) : '',
    // A full Redis gives an idle worker no job, but lets a worker finish what it has begun.
    purpose === 'work' && name !== 'moveToActive' ? EVEN_IF_FULL : ''
  ]
  return { lua: [...parts, body].join('\n'), numberOfKeys: numberOfKeys + 1 }
}
