// The number of lanes is stored, because two processes that disagreed on it would break order or strand jobs.
import type { Either } from 'fp-ts/lib/Either.js'
import { InvalidOptions } from '../index'
import { left, right } from '../result'
import { mismatch } from '../show'
import type { Link } from './link'

// With ARGV[2], the number changes if no job is left in the lanes that there are. Those that go still hold
// outcomes, so "mostLanes" says how far to look for an id.
const AGREE = `
local stored = redis.call('HGET', KEYS[1], 'lanes')
if stored and stored ~= ARGV[1] then
  if not ARGV[2] then return stored end
  for lane = 0, tonumber(stored) - 1 do
    local queue = ARGV[2] .. lane
    if redis.call('EXISTS', queue .. ':wait', queue .. ':active', queue .. ':paused') > 0 then return stored end
  end
  if tonumber(stored) > math.max(ARGV[1], redis.call('HGET', KEYS[1], 'mostLanes') or 0) then
    redis.call('HSET', KEYS[1], 'mostLanes', stored)
  end
end
if stored ~= ARGV[1] then redis.call('HSET', KEYS[1], 'lanes', ARGV[1]) end
return ARGV[1]`

async function agree(
  { client, layout }: Link,
  advice: string,
  ...change: string[]
): Promise<Either<InvalidOptions, void>> {
  const ours = layout.lanes.length
  const stored = Number(await client.eval(AGREE, 1, layout.meta, ours, ...change))
  return stored === ours ? right(undefined) : left(new InvalidOptions([mismatch('lanes', `${stored}`, ours, advice)]))
}

/** For a dispatcher, or a worker that reconnects. It sets the number only if none is stored. */
export const followLanes = (link: Link): Promise<Either<InvalidOptions, void>> =>
  agree(link, 'the queue has that many, and only a worker that starts can change it')

/** For a worker that starts. */
export const setLanes = (link: Link): Promise<Either<InvalidOptions, void>> =>
  agree(link, 'the queue has that many, and they must be empty first', link.layout.laneKeyStem)
