// Only the codecs are used here, so that a check that fails to refuse cannot connect to anything.
import { DispatcherOptions, WorkerOptions } from '../../src/bullmq/options'
import { read } from '../../src/options/codec'
import { brief } from '../support'
import { step } from '../jobs/definitions'

const base = { connection: 'redis://host:6379', queue: 'q' }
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
  { sentinels: [{}], name: 'main' }
])('the connection %j will do', (connection) =>
  expect(read(DispatcherOptions, { ...base, connection })._tag).toBe('Right')
)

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
  [{ prefix: 'a b' }, 'prefix: expected letters']
])('a worker refuses %j by name', (options, message) => {
  expect(said(read(WorkerOptions, { ...base, handlers: [], ...options }))).toContain(message)
})

test('a dispatcher refuses a name twice, and the limits that belong to workers', () => {
  expect(said(read(DispatcherOptions, { ...base, jobs: [step, step] }))).toContain('"step" comes twice')
  expect(said(read(DispatcherOptions, { ...base, concurrency: 2 }))).toContain('unknown option "concurrency"')
})
