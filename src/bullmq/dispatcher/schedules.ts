// Jobs that repeat, on BullMQ's job schedulers.
import type { RepeatOptions } from 'bullmq'
import type * as t from 'io-ts'
import type { ScheduleOptions as Options } from '../../index'
import { dispatchFields, durationBetween, LONGEST_DELAY, shortText } from '../../jobs/options'
import { options, setting } from '../../options/codec'
import { millis } from '../../options/duration'
import { mismatch } from '../../show'
import { problemWithPattern } from '../cron'
import { encodeJob } from '../storage/envelope'
import { jobIdOf } from '../storage/layout'
import type { RedisQueue } from '../storage/queue'
import { bullOptionsOf } from './sender'

// The id of each job is this, "@" and its time, and must be one that a caller can ask about.
const LONGEST_ID = 240
// Node accepts these, but takes "BST" for Bangladesh and "AST" for Alaska. It gives "IST" (India) and "CST"
// (Chicago) their usual meanings.
const AMBIGUOUS_ZONE = /^(ACT|ART|AST|BST|ECT|NST|SST)$/i

function isTimeZone(value: unknown): value is string {
  try {
    return typeof value === 'string' && new Date().toLocaleString('en', { timeZone: value }) !== ''
  } catch {
    return false
  }
}

// Without a zone, each worker would read the pattern in its own.
const repeatOf = ({ cron, timeZone = 'UTC', every = 0 }: Options): RepeatOptions =>
  cron === undefined ? { every: Math.ceil(millis(every)) } : { pattern: cron, tz: timeZone }

function conflict(given: Options): string | undefined {
  const { cron, every, timeZone } = given
  if ((cron === undefined) === (every === undefined)) return 'cron and every: expected exactly one of the two'
  if (cron === undefined) return timeZone && 'timeZone: expected only with cron'
  if (timeZone !== undefined && AMBIGUOUS_ZONE.test(timeZone))
    return mismatch('timeZone', 'a time zone such as "Europe/Paris"', timeZone, 'several zones have that abbreviation')
  const problem = problemWithPattern(cron)
  return problem && mismatch('cron', 'a pattern such as "0 3 * * *"', cron, problem)
}

export const ScheduleOptions: t.Type<Options> = options<Options>(
  'ScheduleOptions',
  {
    id: setting({
      expected: `a string of 1 to ${LONGEST_ID} characters`,
      accepts: (value): value is string => shortText.is(value) && value.length <= LONGEST_ID
    }),
    cron: shortText,
    timeZone: setting({ expected: 'a time zone such as "Europe/Paris"', accepts: isTimeZone }),
    every: durationBetween('a duration from "1ms" to ten years', 1, LONGEST_DELAY),
    priority: dispatchFields.priority,
    timeout: dispatchFields.timeout,
    retry: dispatchFields.retry
  },
  { required: ['id'], conflict }
)

/** Gives the schedule's Redis key. */
export async function storeSchedule(queue: RedisQueue, name: string, json: unknown, given: Options): Promise<string> {
  const bull = queue.bull(queue.layout.main)
  const id = jobIdOf(name, given.id)
  const data = encodeJob({ name, json, options: given }, true)
  await bull.upsertJobScheduler(id, repeatOf(given), { name, data, opts: bullOptionsOf(data, given.priority) })
  return bull.toKey(`repeat:${id}`)
}

export const removeSchedule = (queue: RedisQueue, name: string, id: string): Promise<boolean> =>
  queue.bull(queue.layout.main).removeJobScheduler(jobIdOf(name, id))
