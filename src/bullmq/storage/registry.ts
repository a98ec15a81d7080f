// Who works on a queue. Each worker keeps an entry alive, and the stored lanes and limits follow from the entries, so
// that no worker changes them from under another, and what Redis loses comes back.
import { randomUUID } from 'node:crypto'
import type { Either } from 'fp-ts/lib/Either.js'
import type { InvalidOptions } from '../../index'
import { CHECK_EVERY_MS } from '../../connection'
import { millis } from '../../options/duration'
import { left, orThrow, right } from '../../result'
import type { WorkerOptions } from '../options'
import { LANES, otherLanes, type Obstacle } from './lanes'
import { EVENTS_KEPT } from './layout'
import type { RedisQueue } from './queue'
import { EVEN_IF_FULL } from './spare-key'

const SHORTEST_LIFE_MS = 5 * CHECK_EVERY_MS

const READ_ENTRIES = `
local id, own, isStarting, stem, laneStem = ARGV[1], cjson.decode(ARGV[2]), ARGV[3] == 'start', ARGV[4], ARGV[5]
local meta, roster, limiter = KEYS[1], stem .. 'roster', stem .. 'limiter'
local time = redis.pcall('TIME')
local now = time.err and tonumber(ARGV[6]) or time[1] * 1000 + math.floor(time[2] / 1000)

local stored, entries = redis.call('HGETALL', roster), {}
for index = 1, #stored, 2 do entries[stored[index]] = cjson.decode(stored[index + 1]) end
-- If our own entry has run out, the fault may be Redis's, and the others get the time to come back too.
local wasAway = not isStarting and (not entries[id] or entries[id].expires < now)
own.rank = entries[id] and entries[id].rank
entries[id] = nil
local others, highestRank = {}, 0
for other, entry in pairs(entries) do
  if entry.expires < now and wasAway then
    entry.expires = now + ${2 * CHECK_EVERY_MS}
    redis.call('HSET', roster, other, cjson.encode(entry))
  end
  if entry.expires < now then redis.call('HDEL', roster, other) else others[#others + 1] = entry end
  highestRank = math.max(highestRank, entry.rank)
end
own.rank = own.rank or (isStarting and highestRank + 1 or 0)

-- A worker of release 1.0 has no entry. It is the only kind of subscriber that has the first channel and no other.
local counts = redis.pcall('PUBSUB', 'NUMSUB', stem .. 'cancelled', stem .. 'ended', stem .. 'listed')
local hasUnlisted = not counts.err and counts[2] > counts[4] + counts[6]`

// "agreedLanes" is the number that the last listed worker started with. If that is ours, an unlisted one changed it.
const AGREE_ON_LANES = `
local lanes, agreed = unpack(redis.call('HMGET', meta, 'lanes', 'agreedLanes'))
local function obstacle()
  if not isStarting and agreed ~= own.lanes then return 'changed' end
  for lane = 0, lanes - 1 do
    local queue = laneStem .. lane
    if redis.call('EXISTS', queue .. ':wait', queue .. ':active', queue .. ':paused') > 0 then return 'jobs' end
  end
  if hasUnlisted then return 'workers' end
  for _, entry in ipairs(others) do if entry.lanes == lanes then return 'workers' end end
end
if lanes ~= own.lanes then
  local why = lanes and obstacle()
  if why then
    redis.call('HDEL', roster, id)
    return {why, lanes}
  end
  setLanes(meta, laneStem, own.lanes)
end
own.expires = now + own.life
redis.call('HSET', roster, id, cjson.encode(own))`

// Each limit is that of the latest worker to state one. 0 stands for Infinity.
const STORE_LIMITS = `
local function set(key, field, value)
  if redis.call('HGET', key, field) == (value and tostring(value)) then return false end
  if value then redis.call('HSET', key, field, value) else redis.call('HDEL', key, field) end
  return true
end
local function latestWith(limit)
  local latest = own[limit] and own
  for _, entry in ipairs(others) do
    if entry[limit] and entry.lanes == own.lanes and (not latest or entry.rank > latest.rank) then latest = entry end
  end
  return latest or (not hasUnlisted and not wasAway and {})
end
local limited, paced = latestWith('concurrency'), latestWith('max')
if limited then set(meta, 'concurrency', limited.concurrency ~= '0' and limited.concurrency or false) end
if paced then
  set(meta, 'max', paced.max or false)
  -- The window that is open may be that of an earlier, longer rate.
  if set(meta, 'duration', paced.duration or false) and paced.duration and redis.call('PTTL', limiter) > tonumber(paced.duration) then
    redis.call('PEXPIRE', limiter, paced.duration)
  end
end
set(meta, 'agreedLanes', own.lanes)
set(meta, 'opts.maxLenEvents', ${EVENTS_KEPT})
for lane = 0, own.lanes - 1 do
  set(laneStem .. lane .. ':meta', 'concurrency', 1)
  set(laneStem .. lane .. ':meta', 'opts.maxLenEvents', ${EVENTS_KEPT})
end`

const REGISTER = [EVEN_IF_FULL, LANES, READ_ENTRIES, AGREE_ON_LANES, STORE_LIMITS].join('\n')

export class Registry {
  private readonly id = randomUUID()
  private readonly entry: string
  private hasLeft = false

  constructor(
    private readonly queue: RedisQueue,
    { concurrency, rate }: WorkerOptions,
    lockMs: number
  ) {
    const lanes = queue.layout.lanes.length
    // As text, which is how Redis gives them back.
    this.entry = JSON.stringify({
      life: Math.max(lockMs, SHORTEST_LIFE_MS),
      lanes: `${lanes}`,
      concurrency: concurrency && `${concurrency === Infinity ? 0 : concurrency - lanes}`,
      max: rate && `${rate.limit}`,
      duration: rate && `${millis(rate.per)}`
    })
  }

  /** Stores nothing if the worker's lanes cannot be the queue's. */
  async register(occasion: 'start' | 'renew'): Promise<Either<InvalidOptions, void>> {
    const { layout, rights } = this.queue
    if (occasion === 'start' && rights.refusal !== undefined) throw rights.refusal
    const args = [this.id, this.entry, occasion, layout.mainStem, layout.laneStem, Date.now()]
    const refusal = await this.queue.script<null | [Obstacle, string]>(REGISTER, ...args)
    return refusal === null ? right(undefined) : left(otherLanes(refusal[1], layout.lanes.length, refusal[0]))
  }

  /** Keeps the entry alive until `leave`. */
  stay(): void {
    const { link } = this.queue
    const renew = async (): Promise<unknown> => this.hasLeft || orThrow(await this.register('renew'))
    link.every(CHECK_EVERY_MS, renew)
    link.client.on('ready', () => void renew().catch(link.report))
  }

  /** Without a connection, the entry is left to run out. The limits stay as they are until another worker registers. */
  async leave(): Promise<void> {
    const { link, layout } = this.queue
    this.hasLeft = true
    if (link.client.status === 'ready') await link.client.hdel(`${layout.mainStem}roster`, this.id)
  }
}
