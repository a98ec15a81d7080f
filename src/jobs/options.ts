import * as t from 'io-ts'
import { backoff, backoffFields, type BackoffOptions } from '../combinators/backoff'
import type { Key } from '../core/job'
import { duration, either, listOf, options, setting, type Fields } from '../options/codec'
import { anyDuration, millis } from '../options/duration'
import { numberRule } from '../options/rule'
import * as is from '../options/settings'
import type { Duration } from '../options/settings'
import { mismatch, show } from '../show'
import type { AnyJobDefinition, Handler, HandlerOptions } from './definition'

/**
 * Retries as plain data, so that they can be stored with the job. Without a key, each try waits for a slot of its own and
 * counts against the rate. With a key, all tries share one slot, so that the key's next job cannot pass. The queue's own
 * `timeout` then spans them all, unless the job has one.
 */
export interface DispatchRetry {
  /** All tries, the first included. Default: 3. */
  readonly attempts?: number | undefined
  /** The wait after a failed try: a duration, or the options of `backoff`. Default: 0. */
  readonly delay?: Duration | Omit<BackoffOptions, 'random'> | undefined
}

/** The options of one typed job. They mean the same to every dispatcher. */
export interface DispatchOptions {
  /** Up to 256 characters. While a job of this name and id is kept, another is not made: the first stands for both. */
  readonly id?: string | undefined
  /** A whole number from -1,000,000 to 1,000,000. Higher starts first. Default: 0. */
  readonly priority?: number | undefined
  /** Jobs with one key run one at a time, in arrival order, retries included. */
  readonly key?: Key | undefined
  /** How long the job waits before it may start. At most ten years. */
  readonly delay?: Duration | undefined
  /** The longest that each try may run. */
  readonly timeout?: Duration | undefined
  /** Without this, a job is tried once. */
  readonly retry?: DispatchRetry | undefined
}

/** When a job repeats, by one of `cron` and `every`, and the options of each job that is made. */
export interface ScheduleOptions extends Pick<DispatchOptions, 'priority' | 'timeout' | 'retry'> {
  /** Names the schedule among those of its job, in up to 240 characters. One that has this id already is replaced. */
  readonly id: string
  /**
   * Five fields, or six with the seconds first, such as `'0 3 * * *'`. As in cron, a step starts again with its field, so
   * a step of 45 means minutes 0 and 45. If both day fields are set, either may match.
   */
  readonly cron?: string | undefined
  /**
   * In which `cron` is read, such as `'Europe/Paris'`. `'IST'` is India and `'CST'` is Chicago. A name that
   * Node would misread, such as `'BST'`, is refused. Default: `'UTC'`.
   */
  readonly timeZone?: string | undefined
  /** The first job is made at once, and the rest this far apart. */
  readonly every?: Duration | undefined
}

/** Which of the failed jobs to list. */
export interface FailedPage {
  /** From 1 to 1,000. Default: 50. */
  readonly limit?: number | undefined
  /** The last job of the page before. */
  readonly after?: { readonly id: string; readonly failedAt: number } | undefined
}

export const DEFAULT_ATTEMPTS = 3
export const LONGEST_DELAY = 3653 * 86_400_000
const LARGEST_PAGE = 1000
const HIGHEST_PRIORITY = 1_000_000
const LONGEST_TEXT = 256

export const shortText = setting({
  expected: `a string of 1 to ${LONGEST_TEXT} characters`,
  accepts: (value): value is string => typeof value === 'string' && value.length > 0 && value.length <= LONGEST_TEXT
})

const storedBackoff = options<Omit<BackoffOptions, 'random'>>('backoff', backoffFields, { required: ['base'] })

const notAFunction = setting<never>({
  expected: 'a duration or the options of backoff, such as { base: 100 }, since a function cannot be stored',
  accepts: t.never.is
})

/** @internal */
export const DispatchRetry = options<DispatchRetry>('retry', {
  attempts: is.boundFrom(1),
  delay: either(storedBackoff, either(notAFunction, is.delay, t.Function.is), (input) => typeof input === 'object')
})

export const durationBetween = (expected: string, least: number, most: number): t.Type<Duration> =>
  duration(numberRule(expected, (ms) => ms >= least && ms <= most, anyDuration.parse))

export const dispatchFields: Fields<DispatchOptions> = {
  id: shortText,
  priority: is.number(
    `a whole number from -${HIGHEST_PRIORITY} to ${HIGHEST_PRIORITY}`,
    (n) => Number.isInteger(n) && Math.abs(n) <= HIGHEST_PRIORITY
  ),
  key: setting(is.keyRule),
  delay: durationBetween('a duration from 0 to ten years', 0, LONGEST_DELAY),
  timeout: is.timeout,
  retry: DispatchRetry
}

/** @internal */
export const DispatchOptions = options<DispatchOptions>('DispatchOptions', dispatchFields)

/** @internal */
export const FailedPage = options<FailedPage>('FailedPage', {
  limit: is.number(
    `a whole number from 1 to ${LARGEST_PAGE}`,
    (n) => Number.isInteger(n) && n >= 1 && n <= LARGEST_PAGE
  ),
  after: setting({
    expected: 'the last job of the page before',
    accepts: (value): value is NonNullable<FailedPage['after']> =>
      t.UnknownRecord.is(value) && typeof value.id === 'string' && Number.isFinite(value.failedAt)
  })
})

export const delayOf = ({ delay = 0 }: DispatchRetry): ((failed: { readonly attempt: number }) => number) =>
  typeof delay === 'object' ? backoff(delay) : () => millis(delay)

const codec = is.withMethods<AnyJobDefinition['input']>('an io-ts codec', 'decode', 'encode')

export const aDefinition = options<AnyJobDefinition>(
  'JobDefinition',
  { name: shortText, input: codec, output: codec, error: codec },
  { required: ['name', 'input', 'output', 'error'] }
)

const aHandler = options<Handler>(
  'Handler',
  {
    definition: aDefinition,
    work: is.callback(),
    workFor: is.callback(),
    options: options<HandlerOptions<unknown>>('HandlerOptions', { retryWhen: is.callback() })
  },
  { required: ['definition', 'work', 'options'] }
)

const fromHandle = (input: unknown): boolean => typeof input === 'object' && input !== null && 'definition' in input

export const handlers = listOf<Handler>(
  either(
    aHandler,
    setting<never>({ expected: 'the result of handle(definition, work)', accepts: t.never.is }),
    fromHandle
  )
)

/** The problem with a list of jobs in which a name comes twice. */
export function repeatedName(option: string, jobs: ReadonlyArray<AnyJobDefinition>): string | undefined {
  const names = new Set<string>()
  const again = jobs.find(({ name }) => names.size === names.add(name).size)
  return again && mismatch(option, 'each name once', jobs, `${show(again.name)} comes twice`)
}
