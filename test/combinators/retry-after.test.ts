import * as O from 'fp-ts/Option'
import { retryAfter } from 'fp-ts-scheduler'

const DAY = 86_400_000
const NOW = Date.UTC(2027, 1, 6, 8, 49, 0)

beforeEach(() => void jest.useFakeTimers({ now: NOW }))
afterEach(() => void jest.useRealTimers())

test.each([
  ['120', 120_000],
  ['0', 0],
  ['007', 7000],
  ['1.5', 1500],
  [' 30\t', 30_000],
  ['2027', 2_027_000]
])('%j is a number of seconds', (header, ms) => {
  expect(retryAfter(header)).toEqual(O.some(ms))
})

test.each([
  'Sat, 06 Feb 2027 08:49:37 GMT',
  'Saturday, 06-Feb-27 08:49:37 GMT',
  'Sat Feb  6 08:49:37 2027',
  'Sat, 6 Feb 2027 08:49:37 +0000',
  'sat, 06 feb 2027 08:49:37 utc'
])('%j is a date in GMT', (header) => {
  expect(retryAfter(header)).toEqual(O.some(37_000))
})

test('whatever toUTCString writes is read back', () => {
  for (let days = 0; days < 800; days += 7)
    expect(retryAfter(new Date(NOW + days * DAY).toUTCString())).toEqual(O.some(days * DAY))
})

test('a date in the past is 0', () => {
  expect(retryAfter('Sat, 06 Feb 2027 08:48:59 GMT')).toEqual(O.some(0))
})

test('a year of two digits is at most fifty years ahead', () => {
  expect(retryAfter('Saturday, 06-Feb-77 08:49:00 GMT')).toEqual(O.some(Date.UTC(2077, 1, 6, 8, 49) - NOW))
  expect(retryAfter('Monday, 06-Feb-78 08:49:00 GMT')).toEqual(O.some(0))
})

test.each([
  null,
  undefined,
  '',
  'soon',
  '-5',
  '1e3',
  '0x10',
  '1,5',
  'Infinity',
  '30, 60',
  '5 minutes',
  '01/02/2027',
  'Tue, 30 Feb 2027 08:49:37 GMT',
  'Sat, 06 Fev 2027 08:49:37 GMT',
  'Sat, 06 Feb 2027 24:49:37 GMT',
  'Sat, 06 Feb 2027 08:49:37 PST',
  'Sat, 06 Feb 2027 08:49:37'
])('%j is None', (header) => {
  expect(retryAfter(header)).toEqual(O.none)
})

test('a number too large to hold is None', () => {
  expect(retryAfter('9'.repeat(400))).toEqual(O.none)
})

test.each([
  ['seconds', NOW / 1000 + 90, 90_000],
  ['milliseconds', NOW + 1500, 1500],
  ['seconds, in the past', NOW / 1000 - 90, 0],
  ['seconds, from ten years on', 3650 * 86_400, 0]
])('a large number is a Unix time in %s', (_, header, ms) => expect(retryAfter(String(header))).toEqual(O.some(ms)))

test('a number just under ten years is still a wait', () =>
  expect(retryAfter(String(3649 * 86_400))).toEqual(O.some(3649 * DAY)))
