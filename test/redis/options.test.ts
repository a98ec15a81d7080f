import * as E from 'fp-ts/Either'
import { unsafeMakeWorkerPool } from 'fp-ts-scheduler'
import { makeLimiter, unsafeMakeLimiter } from 'fp-ts-scheduler/redis'
import { limitsOf, processKey, scopeKey, stemOf } from '../../src/redis/protocol'

// Each of these is refused before any connection is made.
const valid = { connection: 'redis://127.0.0.1:1', name: 'api' }

test.each([
  [{ connection: undefined }, 'connection: expected a URL or ioredis options, but got undefined'],
  [{ name: '' }, 'name: expected a string of 1 to'],
  [{ prefix: '{a}' }, 'prefix: expected 1 to 256 letters, digits and any of _-.:, but got "{a}"'],
  [{ concurrency: 0 }, 'concurrency: expected a whole number of at least 1, or Infinity, but got 0'],
  [{ perGroup: { capacity: 1 } }, 'perGroup: unknown option "capacity"'],
  [{ lease: 10 }, 'lease: expected a duration from "100ms" to "1d", but got 10'],
  [{ fallback: {} }, 'fallback: expected a queue, but got an object'],
  [{ fallback: unsafeMakeWorkerPool([]) }, 'fallback: expected a queue, but got an object'],
  [{ conection: 'redis://user:secret@host' }, 'unknown option "conection" (did you mean "connection"?)']
])('%j is refused', (change, message) => {
  const options = { ...valid, ...change } as typeof valid
  expect(makeLimiter(options)()).toEqual(E.left(expect.objectContaining({ _tag: 'InvalidOptions' })))
  expect(() => unsafeMakeLimiter(options)).toThrow(message)
})

test('the names of format version 1', () => {
  const stem = stemOf('limiter', 'api/v1.é')
  expect([undefined, 'a:b', '7', 7].map((group) => scopeKey(stem, group).slice(stem.length))).toEqual([
    ':all',
    ':group:a%003ab',
    ':group:7',
    ':group#7'
  ])
  expect(processKey(stem, 'p')).toBe('limiter:{api%002fv1.%00e9}:process:p')
  const rate = [
    { limit: 5, per: '1s' },
    { limit: 5, per: 0.5, burst: 9, countFrom: 'end' }
  ] as const
  expect(Object.keys(limitsOf({ concurrency: 3, rate }))).toEqual([
    'window 2 5 5 1000000',
    'bucket 4 9 5 500',
    'slots 1 3 3 0'
  ])
})
