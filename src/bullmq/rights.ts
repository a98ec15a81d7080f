// Redis does not undo a script that lacks a right halfway, and a job would be left in no list. So we ask beforehand.
import type { Client } from '../connection'

const TO_ADD = 'exists hget hmget hmset hset incr lpush llen xadd zadd'.split(' ')
const TO_WORK = [
  ...TO_ADD,
  ...'del get set hdel hgetall hincrby lrange lrem rpoplpush rpush sadd scard smembers srem xtrim'.split(' '),
  ...'zcard zpopmin zrange zrangebyscore zrem zremrangebyscore zrevrangebyscore'.split(' ')
]

// Before Redis 7 there is no way to ask.
const MISSING = `
local missing, key = {}, KEYS[1]
for _, command in ipairs(redis.acl_check_cmd and ARGV or {}) do
  if not redis.acl_check_cmd(command, key, key, key, key) then missing[#missing + 1] = command end
end
return missing`

const NEEDED = {
  schedule: [...TO_ADD, ...'del hexists lrem zrange zrem zrevrangebyscore zscore'.split(' ')],
  unschedule: 'del xadd zrem zscore'.split(' '),
  retry: [...TO_ADD, 'hdel', 'zrem']
}

/** Lua that refuses to go on without the rights. It is for scripts that remove a job first, and are seldom run. */
export const demand = (purpose: keyof typeof NEEDED): string => `
do
  local lacked, key = '', KEYS[1]
  for command in string.gmatch('${NEEDED[purpose].join(' ')}', '%S+') do
    local answered, may = pcall(redis.acl_check_cmd, command, key, key, key, key)
    if answered and not may then lacked = lacked .. ' +' .. command end
  end
  if lacked ~= '' then return redis.error_reply('NOPERM this user lacks' .. lacked) end
end`

export class Rights {
  private missing: ReadonlyArray<string> = []

  /** If Redis will not say, it will not run the other scripts either. */
  async refresh(client: Client, key: string): Promise<void> {
    this.missing = await (client.eval(MISSING, 1, key, ...TO_WORK) as Promise<string[]>).catch(() => [])
  }

  refusal(purpose: 'add' | 'work'): Error | undefined {
    if (this.missing.length === 0) return undefined
    const lacked = this.missing.filter((command) => purpose === 'work' || TO_ADD.includes(command))
    return lacked.length === 0 ? undefined : new Error(`NOPERM this user lacks +${lacked.join(' +')}`)
  }
}
