// Where Redis is. ioredis would fall back to localhost:6379, which is how jobs end up in the wrong Redis.
import * as t from 'io-ts'
import type { RedisOptions } from 'ioredis'
import { mismatch } from '../show'

/** A `redis://` or `rediss://` URL, or ioredis options with a `host` and `port`, a `path` or `sentinels`. */
export type Connection =
  | string
  | Omit<RedisOptions, 'keyPrefix' | 'lazyConnect' | 'maxRetriesPerRequest' | 'enableOfflineQueue' | 'replyMapping'>

const OUR_OWN = ['keyPrefix', 'lazyConnect', 'maxRetriesPerRequest', 'enableOfflineQueue', 'replyMapping']

const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''
const isPort = (value: unknown): boolean => Number.isInteger(value) && Number(value) > 0 && Number(value) < 65_536

function settingProblem(settings: Readonly<Record<string, unknown>>): string | undefined {
  const { db = 0 } = settings
  if (!/^\d+$/.test(String(db))) return mismatch('connection.db', 'a whole number of at least 0', db)
  const taken = OUR_OWN.find((name) => settings[name] !== undefined)
  return taken && `connection.${taken}: cannot be set${taken === 'keyPrefix' ? ' (use prefix)' : ''}`
}

// No message repeats a URL, as it may hold a password.
function connectionProblem(given: unknown): string | undefined {
  if (typeof given === 'string') {
    // ioredis takes "REDISS" for a connection without TLS.
    const isUrl = /^rediss?:\/\/\S+$/.test(given) && URL.canParse(given) && new URL(given).hostname !== ''
    if (!isUrl) return 'connection: expected a URL such as "redis://host:6379", but got other text'
    const { pathname, searchParams } = new URL(given)
    return settingProblem({ db: pathname.slice(1) || undefined, ...Object.fromEntries(searchParams) })
  }
  if (!t.UnknownRecord.is(given)) return mismatch('connection', 'a URL or ioredis options', given)
  if ('duplicate' in given) return 'connection: expected a URL or ioredis options, but got a client'
  const problem = settingProblem(given)
  if (problem !== undefined) return problem
  if (isText(given.path) || (Array.isArray(given.sentinels) && given.sentinels.length > 0)) return undefined
  if (!isText(given.host)) return mismatch('connection.host', 'a host name', given.host)
  return isPort(given.port) ? undefined : mismatch('connection.port', 'a whole number from 1 to 65535', given.port)
}

export const connection = new t.Type<Connection>(
  'Connection',
  (input): input is Connection => connectionProblem(input) === undefined,
  (input, context) => {
    const problem = connectionProblem(input)
    return problem === undefined ? t.success(input as Connection) : t.failure(input, context, problem)
  },
  t.identity
)
