// The number of lanes is stored, because two processes that disagreed on it would break order or strand jobs.
import { InvalidOptions } from '../../index'
import { mismatch } from '../../show'

/**
 * Lua functions for a queue's `meta` key and the stem of its lanes' keys. Lanes that have gone still hold outcomes, so
 * "mostLanes" says how far to look.
 */
export const LANES = `
local function lanesEver(meta)
  local lanes, mostLanes = unpack(redis.call('HMGET', meta, 'lanes', 'mostLanes'))
  return math.max(lanes or 0, mostLanes or 0)
end
local function findInLanes(meta, laneStem, jobId)
  for lane = 0, lanesEver(meta) - 1 do
    local key = laneStem .. lane .. ':' .. jobId
    if redis.call('EXISTS', key) == 1 then return key end
  end
end
local function setLanes(meta, laneStem, count)
  local before = lanesEver(meta)
  if before > tonumber(count) then redis.call('HSET', meta, 'mostLanes', before) end
  redis.call('HSET', meta, 'lanes', count)
  local paused = redis.call('HGET', meta, 'paused')
  for lane = 0, count - 1 do
    local settings = laneStem .. lane .. ':meta'
    redis.call('HSET', settings, 'concurrency', 1)
    if paused then redis.call('HSET', settings, 'paused', 1)
    elseif redis.call('HGET', settings, 'paused') then redis.call('HDEL', settings, 'paused') end
  end
end`

const ADVICE = {
  jobs: 'they must be empty first',
  workers: 'its workers must stop first',
  changed: 'only a worker that starts can change it'
}
export type Obstacle = keyof typeof ADVICE

export const otherLanes = (stored: string, ours: number, why: Obstacle): InvalidOptions =>
  new InvalidOptions([mismatch('lanes', stored, ours, `the queue has that many, and ${ADVICE[why]}`)])
