// Reads and marks the hash that BullMQ keeps for each job. Its own `remove` and `waitUntilFinished` lose outcomes.
import type { Link } from './link'

/** How a job stands. `text` is a sealed output or failure. */
export type Standing = { readonly state: 'pending' } | Ending
export type Ending = { readonly state: 'missing' } | { readonly state: 'succeeded' | 'failed'; readonly text: string }

// A cancellation comes first: it is only ever set on a job that has not ended, so it is the first outcome too.
const READ = `
local standings = {}
for index, key in ipairs(KEYS) do
  local name, cancelled, ended, output = unpack(redis.call('HMGET', key, 'name', 'cancelled', 'finishedOn', 'returnvalue'))
  if not name then standings[index] = {'missing'}
  elseif cancelled then standings[index] = {'failed', cancelled}
  elseif not ended then standings[index] = {'pending'}
  elseif output then standings[index] = {'succeeded', output}
  else standings[index] = {'failed', redis.call('HGET', key, 'failedReason') or ''}
  end
end
return standings`

// "defa" is BullMQ's deferred failure: at its turn the job fails with that text, unrun and at no cost to the rate.
const CANCEL = `
for _, key in ipairs(KEYS) do
  local name, cancelled, ended = unpack(redis.call('HMGET', key, 'name', 'cancelled', 'finishedOn'))
  if name then
    if cancelled or ended then return 'ended' end
    redis.call('HSET', key, 'cancelled', ARGV[1], 'defa', ARGV[1])
    redis.call('PUBLISH', ARGV[2], key)
    return 'cancelled'
  end
end
return 'missing'`

const LOCATE = `
for _, key in ipairs(KEYS) do
  if redis.call('EXISTS', key) == 1 then return key end
end`

const script = <Reply>({ client }: Link, lua: string, keys: ReadonlyArray<string>, ...args: string[]): Promise<Reply> =>
  client.eval(lua, keys.length, ...keys, ...args) as Promise<Reply>

/** A job's id does not say which lane it is in. */
const placesOf = ({ layout }: Link, jobId: string): string[] =>
  layout.queues.map((queue) => layout.redisKey(queue, jobId))

export async function readStandings(link: Link, keys: ReadonlyArray<string>): Promise<Standing[]> {
  const rows = await script<Array<[Standing['state'], string]>>(link, READ, keys)
  return rows.map(([state, text]) => ({ state, text }))
}

/** The job's Redis key, if it is there. */
export const locate = (link: Link, jobId: string): Promise<string | null> => script(link, LOCATE, placesOf(link, jobId))

export const markCancelled = (link: Link, jobId: string, failure: string): Promise<'cancelled' | 'ended' | 'missing'> =>
  script(link, CANCEL, placesOf(link, jobId), failure, link.layout.channel('cancelled'))
