// Where Redis is. ioredis would fall back to localhost:6379, which is how jobs end up in the wrong Redis.
import * as t from 'io-ts'
import type { ClusterOptions, RedisOptions } from 'ioredis'
import { mismatch } from '../show'

/** The options of ioredis's `Cluster`, and some of its nodes, from which the rest are found. */
export interface ClusterConnection extends Omit<
  ClusterOptions,
  'keyPrefix' | 'lazyConnect' | 'enableOfflineQueue' | 'scaleReads' | 'clusterNodeRetryStrategy'
> {
  readonly cluster: ReadonlyArray<{ readonly host: string; readonly port: number }>
}

/** A `redis://` or `rediss://` URL, ioredis options with a `host` and `port`, a `path` or `sentinels`, or a cluster. */
export type Connection =
  | string
  | (Omit<RedisOptions, 'keyPrefix' | 'lazyConnect' | 'maxRetriesPerRequest' | 'enableOfflineQueue' | 'replyMapping'> &
      Partial<ClusterConnection>)

type Settings = Readonly<Record<string, unknown>>

const OUR_OWN = ['keyPrefix', 'lazyConnect', 'maxRetriesPerRequest', 'enableOfflineQueue', 'replyMapping']
// The first would read outcomes from replicas that lag, and the second would hold commands for a node that is gone.
const OUR_OWN_IN_CLUSTER = [...OUR_OWN, 'scaleReads', 'clusterNodeRetryStrategy']
const OF_A_NODE = ['username', 'password', 'tls', 'db', 'commandTimeout', 'socketTimeout', 'connectTimeout']

const isText = (value: unknown): boolean => typeof value === 'string' && value !== ''
const isPort = (value: unknown): boolean => Number.isInteger(value) && Number(value) > 0 && Number(value) < 65_536

export const isCluster = (connection: Connection): connection is ClusterConnection =>
  typeof connection === 'object' && connection.cluster !== undefined

/** The options that ioredis will have for each connection. Those from a URL are text. */
export function settingsOf(connection: Connection): Settings {
  if (typeof connection !== 'string')
    return (isCluster(connection) ? (connection.redisOptions ?? {}) : connection) as Settings
  const { pathname, searchParams } = new URL(connection)
  return { db: pathname.slice(1) || undefined, ...Object.fromEntries(searchParams) }
}

function takenProblem(path: string, settings: Settings, names: ReadonlyArray<string>): string | undefined {
  const taken = names.find((name) => settings[name] !== undefined)
  return taken && `${path}.${taken}: cannot be set${taken === 'keyPrefix' ? ' (use prefix)' : ''}`
}

function settingProblem(path: string, settings: Settings): string | undefined {
  const { db = 0, role, monitor, sentinels } = settings
  if (!/^\d+$/.test(String(db))) return mismatch(`${path}.db`, 'a whole number of at least 0', db)
  if (monitor) return `${path}.monitor: cannot be set, as such a connection takes no commands`
  if (sentinels && (role ?? 'master') !== 'master') return mismatch(`${path}.role`, '"master"', role, 'jobs are writes')
  return takenProblem(path, settings, OUR_OWN)
}

function hostProblem(path: string, node: unknown): string | undefined {
  if (!t.UnknownRecord.is(node)) return `${path}: expected an object with a host and a port`
  if (!isText(node.host)) return mismatch(`${path}.host`, 'a host name', node.host)
  // The failed look-up of such a name would repeat it, password and all.
  if (`${node.host}`.includes('@')) return `${path}.host: expected a host name, but got what may be a URL`
  return isPort(node.port) ? undefined : mismatch(`${path}.port`, 'a whole number from 1 to 65535', node.port)
}

// No message repeats a URL, as it may hold a password.
function urlProblem(url: string): string | undefined {
  // ioredis takes "REDISS" for a connection without TLS.
  const isUrl = /^rediss?:\/\/\S+$/.test(url) && URL.canParse(url) && new URL(url).hostname !== ''
  if (!isUrl) return 'connection: expected a URL such as "redis://host:6379", but got other text'
  try {
    const { username, password } = new URL(url)
    decodeURIComponent(`${username}:${password}`)
  } catch {
    return 'connection: a "%" in the user name or password must be written as "%25"'
  }
  const problem = settingProblem('connection', settingsOf(url))
  return problem !== undefined && new URL(url).pathname.includes('@')
    ? 'connection: a "/" in the user name or password must be written as "%2F"'
    : problem
}

function clusterProblem(given: Settings): string | undefined {
  const { cluster, redisOptions = {} } = given
  if (!Array.isArray(cluster) || cluster.length === 0)
    return 'connection.cluster: expected an array of one or more nodes, each with a host and a port'
  if (!t.UnknownRecord.is(redisOptions)) return 'connection.redisOptions: expected ioredis options'
  const misplaced = OF_A_NODE.find((name) => given[name] !== undefined)
  if (misplaced) return `connection.${misplaced}: with cluster, it belongs in connection.redisOptions`
  const other = ['host', 'path', 'sentinels'].find((name) => given[name] !== undefined)
  if (other) return `connection.cluster and connection.${other}: expected one of the two`
  if (Number(redisOptions.db) > 0) return mismatch('connection.redisOptions.db', '0 in a cluster', redisOptions.db)
  return (
    Array.from(cluster, (node, index) => hostProblem(`connection.cluster[${index}]`, node)).find(Boolean) ??
    takenProblem('connection', given, OUR_OWN_IN_CLUSTER) ??
    settingProblem('connection.redisOptions', redisOptions)
  )
}

function connectionProblem(given: unknown): string | undefined {
  if (typeof given === 'string') return urlProblem(given)
  if (!t.UnknownRecord.is(given)) return mismatch('connection', 'a URL or ioredis options', given)
  if ('duplicate' in given) return 'connection: expected a URL or ioredis options, but got a client'
  if (given.cluster !== undefined) return clusterProblem(given)
  const problem = settingProblem('connection', given)
  if (problem !== undefined) return problem
  if (Array.isArray(given.sentinels) && given.sentinels.length > 0)
    return isText(given.name)
      ? undefined
      : mismatch('connection.name', 'the name that Sentinel has for the primary', given.name)
  return isText(given.path) ? undefined : hostProblem('connection', given)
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

/** One of ioredis's timeouts, if the user set it. We keep these ourselves, as its own would end a blocking wait. */
export function timeoutIn(connection: Connection, name: 'commandTimeout' | 'socketTimeout'): number | undefined {
  const ms = Number(settingsOf(connection)[name])
  return ms > 0 && ms < Infinity ? ms : undefined
}
