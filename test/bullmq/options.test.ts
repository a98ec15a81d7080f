// Only the codecs are used here, so that a check that fails to refuse cannot connect to anything.
import { DispatcherOptions, WorkerOptions } from '../../src/bullmq/options'
import { nextRun } from '../../src/bullmq/cron'
import { ScheduleOptions } from '../../src/bullmq/dispatcher/schedules'
import { readAddress } from '../../src/connection/address'
import { read } from '../../src/options/codec'
import { brief } from '../support'
import { step } from '../jobs/definitions'

const base = { connection: 'redis://host:6379', queue: 'q' }
const node = { host: 'host', port: 1 }
const said = (result: ReturnType<typeof read>) => (result._tag === 'Left' ? result.left.message : brief(result))

test.each([
  [undefined, 'connection: expected a URL or ioredis options, but got undefined'],
  [{}, 'connection.host: expected a host name, but got undefined'],
  [{ host: 'host' }, 'connection.port: expected a whole number from 1 to 65535, but got undefined'],
  [{ host: 'host', port: NaN }, 'connection.port'],
  [{ host: '', port: 1 }, 'connection.host'],
  [{ sentinels: [] }, 'connection.host'],
  [{ host: 'host', port: 1, keyPrefix: 'a' }, 'connection.keyPrefix: cannot be set (use prefix)'],
  [{ duplicate() {} }, 'but got a client'],
  ['redis://host?enableOfflineQueue=false', 'connection.enableOfflineQueue: cannot be set'],
  ['redis://host/jobs', 'connection.db: expected a whole number of at least 0, but got "jobs"'],
  ['redis://host?db=-1', 'connection.db'],
  [{ host: 'host', port: 1, db: NaN }, 'connection.db'],
  ['redis://:50%off@host', 'connection: a "%" in the user name or password must be written as "%25"'],
  [{ sentinels: [node] }, 'connection.name: expected the name that Sentinel has'],
  [{ sentinels: [node], name: 'main', role: 'slave' }, 'connection.role: expected "master"'],
  [{ ...node, monitor: true }, 'connection.monitor: cannot be set'],
  ['redis://host?connectTimeout=2s', 'connection.connectTimeout: expected a number of at least 0, but got "2s"'],
  ['redis://host?enableReadyCheck=no', 'connection.enableReadyCheck: expected true or false, but got "no"'],
  ['redis://host?retryStrategy=100', 'connection.retryStrategy: expected a function'],
  ['redis://host?sentinels=other', 'connection.sentinels: expected an array of objects'],
  ['redis://host?scripts=a', 'connection.scripts: expected an object'],
  ['redis://host?protocol=4', 'connection.protocol: expected 2 or 3'],
  ['redis://host?family=5', 'connection.family: expected 0, 4 or 6'],
  ['redis://host:0', 'connection.port: expected'],
  [{ ...node, connectTimeout: -1 }, 'connection.connectTimeout: expected a number of at least 0'],
  [{ ...node, autoPipeliningIgnoredCommands: null }, 'connection.autoPipeliningIgnoredCommands: expected an array'],
  [{ ...node, connectionName: () => 'a' }, 'connection.connectionName: expected text'],
  ['redis://host?maintNotifications=off', 'connection.maintNotifications: expected auto, enabled or disabled'],
  [{ ...node, keepAlive: 'often' }, 'connection.keepAlive: expected a number'],
  [Object.create({ ...node, keyPrefix: 'a' }), 'connection.keyPrefix: cannot be set'],
  [{ ...node, tls: { key: 'a path, not a key' } }, 'connection.tls: Node cannot use these TLS options'],
  [{ sentinels: ['host:1'], name: 'main' }, 'connection.sentinels: expected an array of objects'],
  [{ cluster: [node], slotsRefreshTimeout: 'soon' }, 'connection.slotsRefreshTimeout: expected a number'],
  [{ cluster: [node], redisOptions: { connectTimeout: {} } }, 'connection.redisOptions.connectTimeout: expected'],
  [{ cluster: [] }, 'connection.cluster: expected an array of one or more nodes'],
  [{ cluster: [node, { host: 'host' }] }, 'connection.cluster[1].port: expected'],
  [{ cluster: [node], ...node }, 'connection.cluster and connection.host: expected one of the two'],
  [{ cluster: [node], password: 'secret' }, 'connection.password: with cluster, it belongs in connection.redisOptions'],
  [{ cluster: [node], scaleReads: 'all' }, 'connection.scaleReads: cannot be set'],
  [{ cluster: [node], redisOptions: { keyPrefix: 'a' } }, 'connection.redisOptions.keyPrefix: cannot be set'],
  [{ cluster: [node], redisOptions: { db: 1 } }, 'connection.redisOptions.db: expected 0 in a cluster'],
  ...[
    '',
    'REDISS://host',
    'redis://',
    'redis:///0',
    'host:6379',
    'http://:secret@host',
    'redis://:secret@host:99999',
    'redis://host '
  ].map((url) => [url, 'connection: expected a URL such as "redis://host:6379", but got other text'])
])('the connection %j is refused', (connection, message) => {
  expect(said(read(DispatcherOptions, { ...base, connection }))).toContain(message)
})

test.each([
  'rediss://user:secret@host:6380/2',
  'redis://[::1]',
  'redis://host/',
  { host: 'host', port: 1, db: 3 },
  { path: '/run/redis.sock' },
  { cluster: [node], redisOptions: { password: 'secret' } },
  { sentinels: [{}], name: 'main' }
])('the connection %j will do', (connection) =>
  expect(read(DispatcherOptions, { ...base, connection })._tag).toBe('Right')
)

test.each([
  ['redis://host', { host: 'host', port: 6379 }],
  ['redis://me:p%40ss@[::1]:7/2?db=3', { host: '::1', port: 7, username: 'me', password: 'p@ss', db: 2 }],
  [{ ...node, connectTimeout: NaN, keepAlive: -1 }, node],
  ['redis://host:1?password=007&tls=False&keepAlive=5&family=', { ...node, password: '007', tls: false, keepAlive: 5 }],
  ['rediss://host:1?tls=false', { ...node, tls: true }],
  [Object.create({ ...node, connectTimeout: '20' }), { ...node, connectTimeout: 20 }],
  [{ cluster: [{ ...node, password: 'a' }] }, { cluster: [{ ...node, password: 'a' }], redisOptions: {} }]
])('ioredis is given %j as %j', (connection, options) => expect(readAddress(connection)).toEqual(options))

test.each([
  [{ spacing: 10 }, 'unknown option "spacing"'],
  [{ capacity: 10 }, 'unknown option "capacity"'],
  [{ rate: [{ limit: 1, per: 1 }] }, 'rate: expected an object with limit, per, but got an array'],
  [{ rate: { limit: 1, per: 0.5 } }, 'rate.per: expected a whole number of milliseconds'],
  [{ rate: { limit: 1, per: '1s' }, lanes: 2 }, 'rate and lanes: expected one of the two'],
  [{ concurrency: 4, lanes: 4 }, 'concurrency: expected more than 4, but got 4'],
  [{ lockDuration: 30 }, 'lockDuration: expected a duration from "100ms" to "1d"'],
  [{ requestTimeout: Infinity }, 'requestTimeout: expected a duration from "1ms" to "1d"'],
  [{ keepFor: '1s' }, 'keepFor: expected a duration of at least "1m"'],
  [{ rate: { limit: 1, per: '1s', burst: 5 } }, 'rate.burst: cannot be set'],
  [{ rate: { limit: 1, per: '1s', countFrom: 'end' } }, 'rate.countFrom: cannot be set'],
  [{ unknownJobs: 'skip' }, 'unknownJobs: expected "fail" or "leave"'],
  [{ telemetry: {} }, "telemetry: expected BullMQ's telemetry"],
  [{ connection: { cluster: [node] }, prefix: 'a{}' }, 'prefix: expected no empty braces'],
  [{ prefix: 'a b' }, 'prefix: expected letters']
])('a worker refuses %j by name', (options, message) => {
  expect(said(read(WorkerOptions, { ...base, handlers: [], ...options }))).toContain(message)
})

test('a dispatcher refuses a name twice, and the limits that belong to workers', () => {
  expect(said(read(DispatcherOptions, { ...base, jobs: [step, step] }))).toContain('"step" comes twice')
  expect(said(read(DispatcherOptions, { ...base, concurrency: 2 }))).toContain('unknown option "concurrency"')
})

test.each([
  [{}, 'cron and every: expected exactly one of the two'],
  [{ cron: '* * * * *', every: 5 }, 'cron and every'],
  [{ cron: '5' }, 'it needs five or six fields'],
  [{ cron: '61 * * * *' }, 'cron: expected a pattern such as "0 3 * * *", but got "61 * * * *"'],
  [{ cron: '0 0 30 2 *' }, 'cron: expected a pattern'],
  [{ cron: '* * * * *', timeZone: 'Mars/Base' }, 'timeZone: expected a time zone'],
  [{ cron: '0 9 * * *', timeZone: 'BST' }, 'several zones have that abbreviation'],
  [{ every: 5, timeZone: 'UTC' }, 'timeZone: expected only with cron'],
  [{ every: 0 }, 'every: expected a duration from "1ms"'],
  [{ every: 5, key: 'k' }, 'unknown option "key"'],
  [{ every: 5, id: undefined }, 'id: expected a string']
])('a schedule refuses %j by name', (options, message) => {
  expect(said(read(ScheduleOptions, { id: 's', ...options }))).toContain(message)
})

test.each([
  ['IST', 'Asia/Kolkata'],
  ['CST', 'America/Chicago']
])('a schedule takes the zone %s, which is %s', (timeZone, usual) => {
  expect(read(ScheduleOptions, { id: 's', cron: '0 9 * * *', timeZone })._tag).toBe('Right')
  const next = (tz: string) => nextRun(Date.parse('2027-07-01'), { pattern: '0 9 * * *', tz })
  expect(next(timeZone)).toBe(next(usual))
})

const url = 'redis://user:hunter2@host:1'

test.each([
  [{ ...base, password: 'hunter2' }, 'unknown option "password" (the options are'],
  [{ ...base, conection: url }, 'unknown option "conection" (did you mean "connection"?)'],
  [{ ...base, prefix: url }, 'prefix: expected letters, digits and any of _-.:{}, but got what may be a URL'],
  [{ ...base, lanes: `redis://:${'hunter2'.repeat(20)}@host` }, 'lanes: expected'],
  [{ ...base, connection: { host: url, port: 1 } }, 'connection.host: expected a host name'],
  [{ ...base, connection: { host: 'host', port: url } }, 'connection.port: expected'],
  [{ ...base, connection: 'redis://user:1/hunter2@host' }, 'a "/" in the user name or password'],
  [{ ...base, connection: { ...node, tls: { key: 'k', passphrase: ['hunter2'] } } }, 'connection.tls'],
  [url, 'expected an object with connection']
])('the refusal of %j holds no password', (options, message) => {
  for (const told of [said(read(DispatcherOptions, options)), said(read(WorkerOptions, options))]) {
    expect(told).toContain(message)
    expect(told).not.toContain('hunter2')
  }
})
