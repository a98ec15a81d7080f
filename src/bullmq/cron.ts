// When a cron pattern's times come. BullMQ's parser matches the pattern in UTC, and the time zone is applied here,
// because the parser repeats or skips runs on the nights when clocks change, depending on when it is asked.
import { defaultRepeatStrategy, type RepeatOptions } from 'bullmq'
import { describe } from '../errors'

const HOUR = 3_600_000
const DAY = 24 * HOUR
const FIELDS = Object.entries({ second: 60, minute: 60, hour: 24, day: 31, month: 12, weekday: 7 })
// "*", a value or a range, with or without a step; or the last day, the last Friday ("5L") or the second ("5#2").
const ITEM = /^(([*?]|\d+(-\d+)?)(\/\d+)?|\d?L|\d#\d)$/

/** With the seconds first. */
function fieldsOf(pattern: string): string[] {
  const fields = pattern.trim().split(/\s+/)
  return fields.length === 5 ? ['0', ...fields] : fields
}

/** A function that gives how far the zone's clocks are ahead of UTC at a time, in milliseconds. */
function offsetsIn(timeZone: string | undefined): (time: number) => number {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' })
  return (time) => {
    const [, sign = '+', hours = 0, minutes = 0] = /([+-])(\d\d):(\d\d)$/.exec(format.format(time)) ?? []
    return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000
  }
}

/**
 * The first time after `now`. A pattern for every hour follows the clock through a change. Any other runs once for each
 * time that it names: at the first of two if clocks go back, and as much later as they jump if they go forward.
 */
export function nextRun(now: number, { pattern = '', tz }: RepeatOptions): number | undefined {
  const offsetAt = offsetsIn(tz)
  // The seed keeps one time for a pattern with "H" that an earlier release stored.
  const inUtc = { pattern, tz: 'UTC', hashSeed: pattern }
  const after = (time: number, offset: number): number =>
    (defaultRepeatStrategy(time + offset, inUtc) ?? Infinity) - offset

  /** Judged by a day on which it runs, as there are many ways to write every hour. */
  function isHourly(): boolean {
    const midnight = Math.floor(after(now, 0) / DAY) * DAY
    const hours = Array.from({ length: 24 }, (_, hour) => midnight + hour * HOUR)
    return midnight < Infinity && hours.every((start) => after(start - 1, 0) < start + HOUR)
  }

  /** Right for a time within a day of `from`, and otherwise out by no more than a change of the clocks. */
  function estimate(from: number): number {
    let [early, change] = [from - DAY, from + DAY]
    const [old, current] = [offsetAt(early), offsetAt(change)]
    if (old === current) return after(from, old)
    while (change - early > 1) {
      const middle = Math.floor((early + change) / 2)
      if (offsetAt(middle) === old) early = middle
      else change = middle
    }
    const jump = isHourly() ? 0 : current - old
    const onOldClock = after(from, old)
    const onNewClock = after(Math.max(from, change + Math.max(-jump, 0) - 1), current)
    return onOldClock < change + Math.max(jump, 0) ? Math.min(onOldClock, onNewClock) : onNewClock
  }

  for (let from = now; ;) {
    const time = estimate(from)
    if (time === Infinity || time <= from + DAY) return time === Infinity ? undefined : time
    from = time - DAY / 2
  }
}

/** Why a pattern would not do what it says, if it would not. */
export function problemWithPattern(pattern: string): string | undefined {
  const fields = /^@\w+$/.test(pattern) ? [] : fieldsOf(pattern)
  if (fields.length > 0 && fields.length !== FIELDS.length) return 'it needs five or six fields'
  for (const [index, field] of fields.entries()) {
    const [name, size] = FIELDS[index]
    for (const item of field.split(',')) {
      const numeric = item.replace(/[a-z]{3}/gi, '1')
      if (numeric.startsWith('H')) return '"H" would pick another time for each run, so write a number'
      if (!ITEM.test(numeric)) return `its ${name} field cannot be read`
      if (Number(item.split('/')[1]) > size) return `a step in the ${name} field is at most ${size}, so use every`
      if (item.includes('?') && !name.endsWith('day'))
        return '"?" is only for days, and the first of six fields is the second'
    }
  }
  const days = [fields[3], fields[5]].filter((field) => field !== '*' && field !== '?')
  const isDaily = days.every((field) => field === '*/1')
  if (days.length === 2 && !isDaily && days.some((field) => field?.startsWith('*')))
    return 'with a step in one day field, the other must be "*", as versions of cron disagree on what both mean'
  try {
    return nextRun(Date.now(), { pattern, tz: 'UTC' }) === undefined ? 'its time never comes' : undefined
  } catch (cause) {
    return describe(cause)
  }
}
