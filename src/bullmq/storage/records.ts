// Reads and marks the hash that BullMQ keeps for each job. Its own `remove` and `waitUntilFinished` lose outcomes.
import type { Phase } from '../../jobs/transport'
import { commandsIn, requireRights } from '../internals/rights'
import { LANES } from './lanes'
import { jobIdsOf } from './layout'
import type { RedisQueue } from './queue'
import { EVEN_IF_FULL } from './spare-key'

/** `text` is the stored output or failure. */
export type StoredOutcome = readonly [state: 'pending' | 'missing' | 'succeeded' | 'failed', text: string]

// A reply must arrive within a request's deadline, so a read stops at the outcome that takes it past this.
const BYTES_PER_READ = 1_000_000

// A cancellation comes first: it is only ever set on a job that has not ended, so it is the first outcome too.
const OUTCOME = `
local function outcomeOf(key)
  local name, cancelled, ended, output = unpack(redis.call('HMGET', key, 'name', 'cancelled', 'finishedOn', 'returnvalue'))
  if not name then return {'missing', ''} end
  if cancelled then return {'failed', cancelled} end
  if not ended then return {'pending', ''} end
  if output then return {'succeeded', output} end
  return {'failed', redis.call('HGET', key, 'failedReason') or ''}
end`

const READ = `${OUTCOME}
local outcomes, bytes = {}, 0
for index, key in ipairs(ARGV) do
  outcomes[index] = outcomeOf(key)
  bytes = bytes + #outcomes[index][2]
  if bytes > ${BYTES_PER_READ} then break end
end
return outcomes`

// An id does not say which lane its job is in, and the caller's own number of lanes may be out of date.
const LOCATE = `${LANES}
local mainStem, laneStem, jobId, scheduledId = unpack(ARGV)
local function inMain(id) return id ~= '' and redis.call('EXISTS', mainStem .. id) == 1 and mainStem .. id end
local key = inMain(jobId) or findInLanes(KEYS[1], laneStem, jobId)
if not key then key, jobId = inMain(scheduledId), scheduledId end
if not key then return false end
local stem = string.sub(key, 1, -#jobId - 1)
local isLocked = redis.call('EXISTS', key .. ':lock') == 1`

/** A change to a job is made whole or not at all, and even when Redis is full. */
const changing = (lua: string): string => [requireRights(commandsIn(lua)), EVEN_IF_FULL, lua].join('\n')

// A job that waits is moved to the failed at once, unless BullMQ needs its turn to make the next of its schedule. For
// the rest there is "defa", BullMQ's deferred failure: at its turn the job fails with that text, unrun.
const CANCEL = changing(`
local failure, channel, now = unpack(ARGV, 5)
local cancelled, ended, schedule = unpack(redis.call('HMGET', key, 'cancelled', 'finishedOn', 'rjk'))
if cancelled or ended then return 'ended' end
local function taken(command, list, ...) return redis.pcall(command, stem .. list, ...) == 1 end
local waited = not isLocked and not schedule and
  (taken('ZREM', 'prioritized', jobId) or taken('ZREM', 'delayed', jobId) or taken('LREM', 'wait', -1, jobId))
redis.call('HSET', key, 'cancelled', failure, waited and 'failedReason' or 'defa', failure)
if waited then
  redis.call('HSET', key, 'finishedOn', now)
  redis.call('ZADD', stem .. 'failed', now, jobId)
end
redis.pcall('PUBLISH', channel, key)
return 'cancelled'`)

// A job that is cancelled has its outcome, but is not among the failed until BullMQ has moved it there.
const PROGRESS = `${OUTCOME}
local state, text = unpack(outcomeOf(key))
if not redis.call('HGET', key, 'finishedOn') then
  state = isLocked and 'Running' or redis.call('ZSCORE', stem .. 'delayed', jobId) and 'Delayed' or 'Waiting'
end
return {state, text, (redis.call('HGET', key, 'atm') or 0) + (isLocked and 1 or 0)}`

// BullMQ's retry knows nothing of our mark, and would leave the count of lost workers. The outcome reads the same after.
const BEFORE_RETRY = changing(`
if not redis.call('ZSCORE', stem .. 'failed', jobId) then return {'not failed'} end
local lane = stem ~= mainStem and tonumber(string.sub(stem, #laneStem + 1, -2))
if lane and lane >= tonumber(redis.call('HGET', KEYS[1], 'lanes') or 0) then return {'lane gone'} end
local cancelled = redis.call('HGET', key, 'cancelled')
if cancelled then redis.call('HSET', key, 'failedReason', cancelled) end
redis.call('HDEL', key, 'cancelled', 'defa', 'stc')
return {'failed', jobId, lane or -1}`)

// Only for a job that is there, or its hash would come back with this field alone.
const COUNT_TRY = `${EVEN_IF_FULL}
if redis.call('EXISTS', ARGV[1]) == 1 then redis.call('HINCRBY', ARGV[1], 'atm', 1) end`

/** Makes a function that runs `lua` on a job, with its `key`, `jobId`, `stem` and `isLocked`, or gives null for no job. */
const onJob =
  <Reply>(lua: string) =>
  (queue: RedisQueue, name: string, id: string, ...args: Array<string | number>): Promise<Reply | null> => {
    const [jobId, scheduledId = ''] = jobIdsOf(name, id)
    return queue.script(`${LOCATE}\n${lua}`, queue.layout.mainStem, queue.layout.laneStem, jobId, scheduledId, ...args)
  }

/** Gives the job's Redis key. */
export const locate = onJob<string>('return key')

/** Takes the stored failure, the channel to tell, and the time. */
export const markCancelled = onJob<'cancelled' | 'ended'>(CANCEL)

export const readProgress = onJob<[state: Phase | 'succeeded' | 'failed', text: string, attempts: number]>(PROGRESS)

export const prepareRetry = onJob<['not failed' | 'lane gone'] | ['failed', jobId: string, lane: number]>(BEFORE_RETRY)

/** Of the first so many keys: at least one, and all unless their outcomes are large. */
export const readOutcomes = (queue: RedisQueue, keys: ReadonlyArray<string>): Promise<StoredOutcome[]> =>
  queue.script(READ, ...keys)

/** Stores that a try has failed, which BullMQ does only when the job leaves its worker. */
export const countTry = (queue: RedisQueue, key: string): Promise<unknown> => queue.script(COUNT_TRY, key)

/** The names of BullMQ's queues that may hold jobs, whatever our own number of lanes is. */
export const storedQueues = async (queue: RedisQueue): Promise<ReadonlyArray<string>> =>
  queue.layout.queuesWith(await queue.script<number>(`${LANES}\nreturn lanesEver(KEYS[1])`))
