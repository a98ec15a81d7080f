import { nextRun, problemWithPattern } from '../../src/bullmq/cron'
import { range } from '../support'

const MINUTE = 60_000
const DAY = 86_400_000

function runsAfter(start: string, pattern: string, tz: string, count: number): string[] {
  let time = Date.parse(start)
  return range(count).map(() => new Date((time = nextRun(time, { pattern, tz })!)).toISOString().slice(0, 16))
}

test.each([
  ['30 2 * * *', '2027-03-27T12:00Z', ['2027-03-28T01:30', '2027-03-29T00:30']],
  ['30 2 * * *', '2027-10-30T12:00Z', ['2027-10-31T00:30', '2027-11-01T01:30']],
  ['30 * * * *', '2027-10-31T00:00Z', ['2027-10-31T00:30', '2027-10-31T01:30', '2027-10-31T02:30']],
  ['@hourly', '2027-10-30T23:30Z', ['2027-10-31T00:00', '2027-10-31T01:00', '2027-10-31T02:00']],
  ['30 2 * 3,10 0L', '2027-01-01T00:00Z', ['2027-03-28T01:30', '2027-10-31T00:30', '2028-03-26T01:30']],
  ['0 0 1 1,7 *', '2027-02-01T00:00Z', ['2027-06-30T22:00', '2027-12-31T23:00']],
  ['0 0 29 2 *', '2027-01-01T00:00Z', ['2028-02-28T23:00', '2032-02-28T23:00']]
])('in Paris, "%s" after %s comes at %j in UTC', (pattern, start, runs) => {
  expect(runsAfter(start, pattern, 'Europe/Paris', runs.length)).toEqual(runs)
})

test.each(['0/1', '*/1', '00-23', '0-11,12-23', range(24).join()])('the hours "%s" are every hour', (hours) => {
  const runs = runsAfter('2027-10-31T00:00Z', `0 30 ${hours} * * sun`, 'Europe/Paris', 3)
  expect(runs).toEqual(['2027-10-31T00:30', '2027-10-31T01:30', '2027-10-31T02:30'])
})

test.each(['0-22', '1-23', '0-11,13-23'])('the hours "%s" are set hours', (hours) => {
  const runs = runsAfter('2027-10-31T00:00Z', `30 ${hours} * * *`, 'Europe/Paris', 2)
  expect(runs).toEqual(['2027-10-31T00:30', '2027-10-31T02:30'])
})

// Changes of an hour, half an hour and two hours, and at midnight.
describe.each([
  ['Europe/Paris', '2027-03-28T01:00Z'],
  ['Europe/Paris', '2027-10-31T01:00Z'],
  ['America/Havana', '2024-03-10T05:00Z'],
  ['America/Santiago', '2024-04-07T03:00Z'],
  ['Australia/Lord_Howe', '2024-04-06T15:00Z'],
  ['Australia/Lord_Howe', '2024-10-05T15:30Z'],
  ['Antarctica/Troll', '2024-03-31T01:00Z'],
  ['Antarctica/Troll', '2024-10-27T01:00Z']
])('when the clocks of %s change at %s', (tz, at) => {
  const change = Date.parse(at)
  const format = new Intl.DateTimeFormat('sv', { timeZone: tz, dateStyle: 'short', timeStyle: 'short' })
  const clock = range(4 * 288).map((step) => {
    const time = change - 2 * DAY + step * 5 * MINUTE
    return { time, shows: Date.parse(`${format.format(time).replace(' ', 'T')}Z`) }
  })

  /** The manual's rule, applied by watching the clock. */
  function watched(minutes: number[], hours?: number[]): number[] {
    const matches = (shows: number) =>
      minutes.includes(new Date(shows).getUTCMinutes()) && (hours?.includes(new Date(shows).getUTCHours()) ?? true)
    if (hours === undefined) return clock.filter(({ shows }) => matches(shows)).map(({ time }) => time)
    const [first] = clock
    const asIfUnchanged = clock.map(({ time }) => ({ time, shows: first.shows + time - first.time }))
    const times = asIfUnchanged.filter(({ shows }) => matches(shows))
    return times
      .map(({ time, shows }) => clock.find((tick) => tick.shows === shows)?.time ?? time)
      .sort((a, b) => a - b)
  }

  test.each([
    [[25, 35], undefined],
    [[0], [0]],
    [[15, 45], [2]],
    [
      [5, 55],
      [1, 2, 3, 23]
    ]
  ])('minutes %j of hours %j come at the same times, however late a run starts', (minutes, hours) => {
    expect(clock[2 * 288].shows - clock[2 * 288 - 1].shows).not.toBe(5 * MINUTE)
    const expected = watched(minutes, hours)
    for (let now = change - 150 * MINUTE; now < change + 150 * MINUTE; now += 12.5 * MINUTE) {
      const next = nextRun(now, { pattern: `${minutes} ${hours ?? '*'} * * *`, tz })
      expect([now, next]).toEqual([now, expected.find((time) => time > now)])
    }
  })
})

test.each([
  ['H 3 * * *', '"H" would pick another time'],
  ['0 3 * * H(1-5)', '"H" would pick another time'],
  ['*/90 * * * *', 'a step in the minute field is at most 60'],
  ['0 */36 * * *', 'a step in the hour field is at most 24'],
  ['0-59/61 * * * * *', 'a step in the second field'],
  ['0 0 1,*/45 * *', 'a step in the day field'],
  ['0 0 1 */18 *', 'a step in the month field'],
  ['0 0 * * mon/14', 'a step in the weekday field'],
  ['0 12 * * ? *', 'the first of six fields is the second'],
  ['0 0 */2 * mon', 'the other must be "*"'],
  ['0 0 */1 * mon', 'the other must be "*"'],
  ['0 0 1 MARCH *', 'its month field cannot be read'],
  ['0 0 15W * *', 'its day field cannot be read'],
  ['0 0 * * 1#2.5', 'its weekday field cannot be read'],
  ['1-2-3 * * * *', 'its minute field cannot be read'],
  ['0 3 * *', 'five or six fields']
])('"%s" is refused', (pattern, cause) => expect(problemWithPattern(pattern)).toContain(cause))

test.each(['60 * * * *', '*/0 * * * *', '0 0 31 4 *', '0 0 * * funday', '0 0 * * 5-1', '@reboot'])(
  '"%s" is refused by the parser',
  (pattern) => expect(problemWithPattern(pattern)).toEqual(expect.any(String))
)

test.each([
  '*/60 */24 * * *',
  ' 0  9 ? JAN-mar THU,FRI ',
  '0 0 L * *',
  '0 0 * * friL',
  '0 0 * * 1#2',
  '0 0 1 * 1',
  '*/1 */1 */1 */1 */1',
  '@daily'
])('"%s" will do', (pattern) => expect(problemWithPattern(pattern)).toBeUndefined())
