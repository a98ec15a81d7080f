// version-1.json is what a queue left in Redis, in version 1 of the format. It must never change: every release reads it.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'

export type Stored = { hash?: Record<string, string>; zset?: string[]; list?: string[]; string?: string }

export const stored: Record<string, Stored> = JSON.parse(readFileSync(join(__dirname, 'version-1.json'), 'utf8'))

export const settings = { queue: 'fixture: 1', lanes: 4 }

export const example = S.defineJob({ name: 'an example', input: t.unknown, output: t.unknown, error: t.unknown })

const cause = Object.assign(new Error('boom'), { stack: 'Error: boom\n    at work (work.js:1:1)' })

export const failures = [
  new S.Cancelled('no longer wanted'),
  new S.Defect(cause),
  new S.InvalidOptions(['a: bad']),
  new S.Timeout(50),
  new S.QueueTimeout(60),
  new S.QueueFull(3, 4),
  new S.QueueClosed(),
  new S.UnknownJob('sned', 'send'),
  new S.InvalidPayload('send', ['input.to: bad']),
  new S.JobNotFound('send', 'x'),
  new S.Unavailable(cause, true, 'x')
]

/** By id, apart from the failures above, whose ids are their tags. */
export const ended = {
  'done: é': E.right({ lines: [1, 'é', null] }),
  void: E.right(undefined),
  own: E.left({ code: 7 }),
  withdrawn: E.left(new S.Cancelled('the job was cancelled'))
}

/** Each one's input is its id. */
export const waiting: Record<string, S.DispatchOptions> = {
  plain: {},
  urgent: { priority: 5, timeout: '50ms', retry: { attempts: 2, delay: 10 } },
  keyed: { key: 'customer 7', retry: { attempts: 4, delay: { base: '10ms', factor: 3, max: '1s', jitter: 'none' } } }
}
