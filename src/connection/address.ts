// Where Redis is. ioredis would fall back to localhost:6379, which is how jobs end up in the wrong Redis.
import * as t from 'io-ts'
import type { ClusterOptions, RedisOptions } from 'ioredis'
import { describe, InvalidOptions } from '../errors'
import { mismatch } from '../show'
import { LONGEST_TIMER_MS, readSettings, refuse, type Settings } from './settings'

/** The options of ioredis's `Cluster`, and some of its nodes, from which the rest are found. */
export interface ClusterConnection extends Omit<
  ClusterOptions,
  'keyPrefix' | 'lazyConnect' | 'enableOfflineQueue' | 'scaleReads' | 'clusterNodeRetryStrategy'
> {
  readonly cluster: ReadonlyArray<{ readonly host: string; readonly port: number }>
}

/**
 * A `redis://` or `rediss://` URL, ioredis options with a `host` and `port`, a `path` or `sentinels`, or a cluster.
 * These options differ from ioredis's:
 *
 * - `socketTimeout` is how long a connection may owe a reply, and `commandTimeout` is the default of `requestTimeout`.
 * - A retry strategy gives the delays, but if it gives up or throws, `onError` is told and the tries go on.
 * - `reconnectOnError` is not asked about a replica's errors, `failoverDetector` is on by default, and `stringNumbers`
 *   has no effect.
 * - `monitor`, a `role` other than `'master'`, and those that this type omits are refused.
 */
export type Connection =
  | string
  | (Omit<RedisOptions, 'keyPrefix' | 'lazyConnect' | 'maxRetriesPerRequest' | 'enableOfflineQueue' | 'replyMapping'> &
      Partial<ClusterConnection>)

/** A connection that has been checked, as plain options. */
export type Address = Exclude<Connection, string>

const OUR_OWN = ['keyPrefix', 'lazyConnect', 'maxRetriesPerRequest', 'enableOfflineQueue', 'replyMapping']
// The first would read outcomes from replicas that lag, and the second would hold commands for a node that is gone.
const OUR_OWN_IN_CLUSTER = [...OUR_OWN, 'scaleReads', 'clusterNodeRetryStrategy']
const OF_A_NODE = ['username', 'password', 'tls', 'db', 'commandTimeout', 'socketTimeout', 'connectTimeout']

export const isCluster = (connection: Connection): connection is ClusterConnection =>
  typeof connection === 'object' && connection.cluster !== undefined

function forbid(path: string, settings: Settings, names: ReadonlyArray<string>, why = 'cannot be set'): void {
  const name = names.find((each) => settings[each] !== undefined)
  if (name !== undefined) refuse(`${path}.${name}: ${why}${name === 'keyPrefix' ? ' (use prefix)' : ''}`)
}

function readNodeSettings(path: string, given: object): Settings {
  const settings = readSettings(path, given)
  const { role, monitor, sentinels } = settings
  if (monitor) refuse(`${path}.monitor: cannot be set, as such a connection takes no commands`)
  if (sentinels && (role ?? 'master') !== 'master')
    refuse(mismatch(`${path}.role`, '"master"', role, 'jobs are writes'))
  forbid(path, settings, OUR_OWN)
  return settings
}

function readHost(path: string, node: unknown): Settings {
  const { host, port } = t.UnknownRecord.is(node) ? node : refuse(`${path}: expected an object with a host and a port`)
  if (typeof host !== 'string' || host === '') refuse(mismatch(`${path}.host`, 'a host name', host))
  // The failed look-up of such a name would repeat it, password and all.
  if (host.includes('@')) refuse(`${path}.host: expected a host name, but got what may be a URL`)
  const isPort = Number.isInteger(port) && Number(port) > 0 && Number(port) < 65_536
  return isPort
    ? { ...readSettings(path, node as object), host, port }
    : refuse(mismatch(`${path}.port`, 'a whole number from 1 to 65535', port))
}

/** No message repeats a URL, as it may hold a password. */
function optionsInUrl(text: string): Settings {
  const url = /^rediss?:\/\/\S+$/.test(text) && URL.canParse(text) ? new URL(text) : undefined
  if (!url?.hostname) refuse('connection: expected a URL such as "redis://host:6379", but got other text')
  if (url.pathname.includes('@')) refuse('connection: a "/" in the user name or password must be written as "%2F"')
  const options: Record<string, unknown> = Object.fromEntries(url.searchParams)
  try {
    for (const part of ['username', 'password'] as const) if (url[part]) options[part] = decodeURIComponent(url[part])
  } catch {
    refuse('connection: a "%" in the user name or password must be written as "%25"')
  }
  // A rediss:// URL always has TLS, and may name one of ioredis's profiles for it.
  if (url.protocol === 'rediss:' && !/^Redis/.test(`${options.tls}`)) options.tls = true
  const [host, port] = [url.hostname.replace(/^\[|\]$/g, ''), Number(url.port || options.port || 6379)]
  return { ...options, host, port, db: url.pathname.slice(1) || options.db }
}

function readCluster(given: object): Settings {
  const settings = readSettings('connection', given)
  const { cluster } = settings
  if (!Array.isArray(cluster) || cluster.length === 0)
    refuse('connection.cluster: expected an array of one or more nodes, each with a host and a port')
  forbid('connection', settings, OF_A_NODE, 'with cluster, it belongs in connection.redisOptions')
  forbid('connection.cluster and connection', settings, ['host', 'path', 'sentinels'], 'expected one of the two')
  forbid('connection', settings, OUR_OWN_IN_CLUSTER)
  const redisOptions = readNodeSettings('connection.redisOptions', settings.redisOptions ?? {})
  if (redisOptions.db) refuse(mismatch('connection.redisOptions.db', '0 in a cluster', redisOptions.db))
  const nodes = Array.from(cluster, (node, index) => readHost(`connection.cluster[${index}]`, node))
  return { ...settings, redisOptions, cluster: nodes }
}

/** Throws `InvalidOptions`. */
export function readAddress(input: unknown): Address {
  const given = typeof input === 'string' ? optionsInUrl(input) : input
  if (!t.UnknownRecord.is(given)) refuse(mismatch('connection', 'a URL or ioredis options', given))
  if ('duplicate' in given) refuse('connection: expected a URL or ioredis options, but got a client')
  if (given.cluster !== undefined) return readCluster(given)
  const settings = readNodeSettings('connection', given)
  const { sentinels, name, path } = settings
  if (sentinels && !t.array(t.UnknownRecord).is(sentinels))
    refuse('connection.sentinels: expected an array of objects, each with a host and a port')
  if (!Array.isArray(sentinels) || sentinels.length === 0) {
    if (typeof path !== 'string') return { ...readHost('connection', settings), path: undefined }
  } else if (typeof name !== 'string')
    refuse(mismatch('connection.name', 'the name that Sentinel has for the primary', name))
  return settings
}

function validate(input: unknown, context: t.Context): t.Validation<Connection> {
  try {
    return (readAddress(input), t.success(input as Connection))
  } catch (error) {
    return t.failure(input, context, error instanceof InvalidOptions ? error.problems[0] : describe(error))
  }
}

const isConnection = (input: unknown): input is Connection => validate(input, [])._tag === 'Right'

export const connection = new t.Type<Connection>('Connection', isConnection, validate, t.identity)

/** One of ioredis's timeouts, if the user set it. We keep these ourselves, as its own would end a blocking wait. */
export function timeoutIn(connection: Connection, name: 'commandTimeout' | 'socketTimeout'): number | undefined {
  const address = readAddress(connection)
  const ms = (isCluster(address) ? address.redisOptions : address)?.[name] ?? 0
  return ms > 0 && ms < LONGEST_TIMER_MS ? ms : undefined
}
