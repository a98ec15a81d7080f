// Reads and marks the hash that BullMQ keeps for each job. Its own `remove` and `waitUntilFinished` lose outcomes.
import type { Link } from './link'

/** How a job stands. `text` is a sealed output or failure. */
export type Standing = { readonly state: 'pending' } | Ending
export type Ending = { readonly state: 'missing' } | { readonly state: 'succeeded' | 'failed'; readonly text: string }

// A reply must arrive within a request's deadline, so a read stops at the outcome that takes it past this.
const BYTES_PER_READ = 1_000_000

// A cancellation comes first: it is only ever set on a job that has not ended, so it is the first outcome too.
const READ = `
local standings, bytes = {}, 0
for index, key in ipairs(KEYS) do
  local name, cancelled, ended, output = unpack(redis.call('HMGET', key, 'name', 'cancelled', 'finishedOn', 'returnvalue'))
  if not name then standings[index] = {'missing'}
  elseif cancelled then standings[index] = {'failed', cancelled}
  elseif not ended then standings[index] = {'pending'}
  elseif output then standings[index] = {'succeeded', output}
  else standings[index] = {'failed', redis.call('HGET', key, 'failedReason') or ''}
  end
  bytes = bytes + #(standings[index][2] or '')
  if bytes > ${BYTES_PER_READ} then break end
end
return standings`

// An id does not say which lane its job is in, and the caller's own number of lanes may be out of date.
const LOCATE = `
local function locate(inMain, laneStem, jobId)
  if redis.call('EXISTS', inMain) == 1 then return inMain end
  local lanes, mostLanes = unpack(redis.call('HMGET', KEYS[1], 'lanes', 'mostLanes'))
  for lane = 0, math.max(lanes or 0, mostLanes or 0) - 1 do
    local key = laneStem .. lane .. ':' .. jobId
    if redis.call('EXISTS', key) == 1 then return key end
  end
end
local key = locate(KEYS[2], ARGV[1], ARGV[2])`

// "defa" is BullMQ's deferred failure: at its turn the job fails with that text, unrun and at no cost to the rate.
const CANCEL = `
if not key then return 'missing' end
local cancelled, ended = unpack(redis.call('HMGET', key, 'cancelled', 'finishedOn'))
if cancelled or ended then return 'ended' end
redis.call('HSET', key, 'cancelled', ARGV[3], 'defa', ARGV[3])
redis.call('PUBLISH', ARGV[4], key)
return 'cancelled'`

const script = <Reply>({ client }: Link, lua: string, keys: ReadonlyArray<string>, ...args: string[]): Promise<Reply> =>
  client.eval(lua, keys.length, ...keys, ...args) as Promise<Reply>

/** Runs `lua` with `key` set to the job's Redis key, or to nil. Its own arguments start at `ARGV[3]`. */
function onJob<Reply>(link: Link, jobId: string, lua: string, ...args: string[]): Promise<Reply> {
  const { layout } = link
  const keys = [layout.meta, layout.redisKey(layout.main, jobId)]
  return script(link, `${LOCATE}\n${lua}`, keys, layout.laneKeyStem, jobId, ...args)
}

/** Of the first so many keys: at least one, and all unless their outcomes are large. */
export async function readStandings(link: Link, keys: ReadonlyArray<string>): Promise<Standing[]> {
  const rows = await script<Array<[Standing['state'], string]>>(link, READ, keys)
  return rows.map(([state, text]) => ({ state, text }))
}

/** The job's Redis key, if it is there. */
export const locate = (link: Link, jobId: string): Promise<string | null> => onJob(link, jobId, 'return key')

export const markCancelled = (link: Link, jobId: string, failure: string): Promise<'cancelled' | 'ended' | 'missing'> =>
  onJob(link, jobId, CANCEL, failure, link.layout.channel('cancelled'))
