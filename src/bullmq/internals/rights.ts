// Redis does not undo a script that lacks a right halfway, which would leave a job in no list. So the commands that a
// script calls are read from its text, and Redis is asked about them beforehand.
import { describe } from '../../errors'
import { KNOWN, scripts, type Purpose } from './compatibility'

// The commands in BullMQ's scripts that serve only features that we never use: flows, deduplication, LIFO, metrics and
// retention by count. Any other command is required, even one that a new release adds.
const UNUSED: Record<Purpose, string> = {
  add: 'del get lpos lrange persist pttl rpush sadd scard set zrem zscore',
  work: 'ltrim zremrangebyrank zrevrange',
  schedule: 'get rpush scard srem',
  retry: 'rpush sadd'
}

/** In BullMQ's scripts, a command that is given by a variable is one of the two pushes. A `pcall` is optional. */
export function commandsIn(lua: string, purpose?: Purpose): string[] {
  const calls = [...lua.matchAll(/(?:rcall|redis\.call)\(\s*(?:['"](\w+))?/g)]
  const commands = new Set(calls.flatMap(([, name]) => name?.toLowerCase() ?? ['lpush', 'rpush']))
  return [...commands].filter((name) => !purpose || !UNUSED[purpose].split(' ').includes(name)).sort()
}

export const commandsFor = (purpose: Purpose): string[] =>
  commandsIn([...scripts].map(([name, { lua }]) => (KNOWN[name]?.[0] === purpose ? lua : '')).join('\n'), purpose)

/**
 * Lua that ends the script unless the user may call these commands. Redis 6 cannot be asked. Redis 8 answers only if the
 * number of arguments fits the command, so each number is tried.
 */
export const requireRights = (commands: ReadonlyArray<string>): string => `
if redis.acl_check_cmd then
  local lacked, args = '', {KEYS[1], KEYS[1], KEYS[1], KEYS[1]}
  for command in string.gmatch('${commands.join(' ')}', '%S+') do
    local answered, allowed
    for count = #args, 1, -1 do
      if not answered then answered, allowed = pcall(redis.acl_check_cmd, command, unpack(args, 1, count)) end
    end
    if not answered then return redis.error_reply('NOPERM Redis will not say whether this user has +' .. command) end
    if not allowed then lacked = lacked .. ' +' .. command end
  end
  if lacked ~= '' then return redis.error_reply('NOPERM this user lacks' .. lacked) end
end`

/** To ask in each add, or for each job that is run, would cost too much. So the answer is kept between checks. */
export class Rights {
  /** Why the scripts of that purpose must not be sent. */
  refusal: Error | undefined = new Error("NOPERM this user's rights are not yet known")
  private isKnown = false
  private readonly check: string

  constructor(readonly purpose: 'add' | 'work') {
    this.check = requireRights(commandsFor(purpose))
  }

  /** If the check itself fails, the last answer stands and the failure is reported. */
  async refresh(run: (lua: string) => Promise<unknown>, report: (error: Error) => void): Promise<void> {
    const failure = await run(this.check).then(() => undefined, describe)
    const isAnswer = failure === undefined || failure.startsWith('NOPERM')
    const error =
      failure && new Error(isAnswer ? failure : `NOPERM this user's rights could not be checked: ${failure}`)
    if (isAnswer || !this.isKnown) this.refusal = error || undefined
    else report(error as Error)
    this.isKnown ||= isAnswer
  }
}
