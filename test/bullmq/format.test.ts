import * as E from 'fp-ts/Either'
import * as fc from 'fast-check'
import * as S from 'fp-ts-scheduler'
import { SEED } from '../../property-tests/runs'
import { decodeFailure, decodeJob, decodeOutput, encodeFailure, encodeJob } from '../../src/bullmq/storage/envelope'
import { idOf, jobIdOf, jobIdsOf, Layout, priorityOf } from '../../src/bullmq/storage/layout'
import { range } from '../support'
import { ended, example, failures, settings, stored, waiting } from './version-1'

const layout = new Layout(settings)
const { name } = example
const hashOf = (id: string, key?: S.Key) => stored[layout.redisKey(layout.queueFor(key), jobIdOf(name, id))].hash!

describe('version 1', () => {
  test.each(Object.entries(waiting))('the job "%s" is written as it was, and opens', (id, options) => {
    const { data, priority } = hashOf(id, options.key)
    const envelope = encodeJob({ name, json: id, options })
    expect(envelope).toEqual(JSON.parse(data))
    expect(decodeJob(name, JSON.parse(data))).toEqual(E.right(envelope))
    expect(Number(priority)).toBe(options.key === undefined ? priorityOf(options.priority) : 0)
  })

  test.each(['done: é', 'void'] as const)('the output of "%s" opens', (id) => {
    expect(decodeOutput(name, hashOf(id).returnvalue)).toEqual(ended[id])
  })

  test.each(failures)('$_tag is written as it was, and opens with its class and fields', (failure) => {
    const text = hashOf(failure._tag).failedReason
    const { left: opened } = decodeFailure(name, text) as E.Left<Error>
    expect(JSON.parse(encodeFailure(failure))).toEqual(JSON.parse(text))
    expect([opened.constructor, opened.message, { ...opened }]).toEqual([
      failure.constructor,
      failure.message,
      { ...failure }
    ])
  })

  test('a key has the lane that it had', () => {
    const wide = new Layout({ queue: 'q', lanes: 251 })
    // The published FNV-1a sums of "", "a" and "foobar".
    const lanes = [0x811c9dc5, 0xe40c292c, 0xbf9cf968].map((sum) => `q.lane-${sum % 251}`)
    expect(['', 'a', 'foobar'].map((key) => wide.queueFor(key))).toEqual(lanes)
  })
})

test('what cannot be opened says why', () => {
  const said = (result: E.Either<unknown, unknown>) => `${(result as E.Left<unknown>).left}`
  expect(said(decodeJob(name, { v: 2 }))).toContain('envelope.v: expected 1, but got 2')
  expect(said(decodeJob(name, { v: 1, retry: { attempts: 0 } }))).toContain('envelope.retry.attempts')
  expect(said(decodeOutput(name, '{oops'))).toMatch(/^InvalidPayload: .* but got "{oops"/)
  expect(said(decodeFailure(name, '{"v":1,"failure":{"_tag":"constructor"}}'))).toContain('envelope.failure._tag')
  expect(said(decodeFailure(name, '{"v":1,"failure":{"_tag":"Timeout"}}'))).toContain(
    'envelope.failure.ms: expected number'
  )
  expect(said(decodeFailure(name, 'job stalled'))).toBe('Defect: Unexpected failure: job stalled')
})

test('no limit is stored as Infinity, which JSON would turn to null', () => {
  const envelope = encodeJob({ name, json: 1, options: { timeout: Infinity, retry: { attempts: Infinity } } })
  expect(JSON.stringify(envelope)).toBe('{"v":1,"input":1,"retry":{"attempts":2147483647,"delay":0}}')
})

test('a name and an id stay plain text in a key, and no two pairs share one', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a0.:% *{}é', '\ud800', '%002e'), maxLength: 3 })
  const pairs = fc.uniqueArray(fc.tuple(text, text), {
    selector: (pair) => JSON.stringify(pair),
    minLength: 500,
    maxLength: 500
  })
  const [sample] = fc.sample(pairs, { seed: SEED, numRuns: 1 })
  const ids = sample.map(([name, id]) => jobIdOf(name, id))
  expect(ids.filter((id) => !/^job\.[\w%-]*\.[\w%-]*$/.test(id))).toEqual([])
  expect(new Set(ids).size).toBe(500)
  expect(ids.map(idOf)).toEqual(sample.map(([, id]) => id))
})

test("a schedule's job is known by the schedule's id and its time", () => {
  const [, scheduled] = jobIdsOf('a.b', 'every: day@x@1700')
  expect([scheduled, idOf(scheduled!)]).toEqual([
    'repeat:job.a%002eb.every%003a%0020day%0040x:1700',
    'every: day@x@1700'
  ])
})

test('keys in a row are spread over the lanes', () => {
  const lanes = range(1000).map((key) => layout.queueFor(key))
  for (const lane of layout.lanes) expect(lanes.filter((each) => each === lane).length).toBeGreaterThan(200)
})
