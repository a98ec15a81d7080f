import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as O from 'fp-ts/Option'
import * as S from 'fp-ts-scheduler'
import {
  makeProgressBar,
  unsafeMakeProgressBar,
  type ProgressBarOptions,
  type ProgressOutput
} from 'fp-ts-scheduler/report'
import { failAfter, succeedAfter } from './recordings'

beforeEach(() => {
  jest.useFakeTimers()
  jest.replaceProperty(process, 'env', { TERM: 'xterm' })
})
afterEach(() => {
  jest.useRealTimers()
  jest.restoreAllMocks()
})

const terminal = (columns: number) => ({ isTTY: true, columns })

function barOn(kind: Partial<ProgressOutput>, options: ProgressBarOptions = {}) {
  const writes: string[] = []
  const output = { ...kind, write: (text: string) => writes.push(text) }
  const lines = () => writes.map((text) => text.replace(/^\r/, '').replace('\x1b[K', '').trimEnd())
  return { ...unsafeMakeProgressBar({ ...options, output }), writes, lines, output }
}

const at = (succeeded: number, failed: number, total?: number, running = 0): S.Progress => ({
  succeeded,
  failed,
  running,
  total: O.fromNullable(total)
})

describe('with a combinator', () => {
  const items = Array.from({ length: 120 }, (_, index) => index)
  const work = (index: number) => (index % 40 === 0 ? failAfter(200) : succeedAfter(200))

  test('writes a plain line every five seconds where there is no terminal, and finishes by itself', async () => {
    const { onProgress, writes } = barOn({}, { label: 'Sync' })
    void pipe(items, S.partition(work, { concurrency: 2, onProgress }))()
    await jest.advanceTimersByTimeAsync(12_000)
    expect(writes).toEqual([
      'Sync  0%  1/120  1 active\n',
      'Sync  41%  50/120  2 failed  1 active  9.6/s  8s left\n',
      'Sync  83%  100/120  3 failed  1 active  9.8/s  3s left\n',
      'Sync  100%  120/120  3 failed  10/s  in 12s\n'
    ])
    expect(jest.getTimerCount()).toBe(0)
  })

  test('begins a new line when the task is run again', async () => {
    const { onProgress, writes } = barOn(terminal(80))
    const task = pipe([1, 2], S.partition(work, { concurrency: 1, onProgress }))
    void task().then(task)
    await jest.runAllTimersAsync()
    expect(writes.map((text) => [/\d\/2/.exec(text)?.[0], text.endsWith('\n')])).toEqual([
      ['1/2', false],
      ['2/2', true],
      ['1/2', false],
      ['2/2', true]
    ])
  })

  test.each([
    [4, []],
    [12, ['66%  8/12  3 active  13/s  1s left']]
  ])('a second run of %i shows only the figures that can be known', async (count, paced) => {
    const { onProgress, lines, writes } = barOn(terminal(40), { interval: 0 })
    const task = pipe(
      items.slice(0, count),
      S.partition(() => succeedAfter(300), { concurrency: 4, onProgress })
    )
    void task()
    await jest.advanceTimersByTimeAsync(60_000)
    expect(lines().at(-1)).toMatch(/13\/s {2}in \d00ms$/)
    writes.length = 0
    void task()
    await jest.runAllTimersAsync()
    expect(lines().filter((line) => line.includes(' 8/12'))).toEqual(paced)
    expect(lines().at(-1)).toMatch(new RegExp(`100% {2}${count}/${count}$`))
  })

  test.each([
    [undefined, '3 done  5/s  in 600ms'],
    [4, '75%  3/4  5/s  in 600ms'],
    [2, '100%  3/3  5/s  in 600ms']
  ])('a lazy source with a total of %s ends at finish', async (total, last) => {
    const { onProgress, finish, lines } = barOn({}, { total })
    void pipe([1, 2, 3].values(), S.forEach(work, { concurrency: 1, onProgress }))()
    await jest.advanceTimersByTimeAsync(600)
    finish()
    finish()
    expect(lines().slice(1)).toEqual([last])
    expect(jest.getTimerCount()).toBe(0)
  })
})

describe('with a queue', () => {
  test('counts every kind of outcome once, and jobs that were there before it', async () => {
    const queue = S.unsafeMakeQueue({ concurrency: 1, capacity: 3, timeout: 300 })
    const deaf = queue.fork(() => new Promise<E.Either<never, 1>>((resolve) => setTimeout(resolve, 100, E.right(1))))()
    queue.fork(succeedAfter(100))()
    const { finish, lines } = barOn({}, { queue, interval: 0 })
    for (const task of [failAfter(100), succeedAfter(900), succeedAfter(1)]) queue.fork(task)()
    deaf.cancel()
    expect(lines().at(-1)).toBe('40%  2/5  2 failed  1 active')
    await jest.runAllTimersAsync()
    finish()
    expect(lines().at(-1)).toBe('100%  5/5  4 failed  8.3/s  in 600ms')
  })

  test('hears nothing after finish', async () => {
    const queue = S.unsafeMakeQueue()
    const { finish, writes } = barOn({}, { queue })
    finish()
    queue.fork(succeedAfter(10))()
    await jest.runAllTimersAsync()
    expect(writes).toEqual([])
  })

  test('follows a worker pool', async () => {
    const pool = S.unsafeMakeWorkerPool([succeedAfter, succeedAfter])
    const { finish, lines } = barOn({}, { queue: pool })
    for (const ms of [500, 500, 500]) void pool.run(ms)()
    await jest.advanceTimersByTimeAsync(1000)
    finish()
    expect(lines().at(-1)).toBe('100%  3/3  3/s  in 1s')
  })
})

describe('jobs that come or go together', () => {
  const forkMany = (queue: S.Queue, count: number, ms: number) => {
    for (let job = 0; job < count; job++) queue.fork(succeedAfter(ms))()
  }

  test.each([0, undefined])('are all in the first line, with an interval of %s', async (interval) => {
    const queue = S.unsafeMakeQueue({ concurrency: 3 })
    forkMany(queue, 2, 2000)
    const { lines } = barOn({}, { queue, interval })
    forkMany(queue, 18, 2000)
    await jest.advanceTimersByTimeAsync(1000)
    expect(lines()).toEqual(['0%  0/20  3 active'])
  })

  test('are all in the first line after a quiet time, which is no stall', async () => {
    const queue = S.unsafeMakeQueue({ concurrency: 3 })
    const { lines } = barOn({}, { queue })
    forkMany(queue, 3, 1000)
    await jest.advanceTimersByTimeAsync(60_000)
    forkMany(queue, 20, 60_000)
    await jest.advanceTimersByTimeAsync(0)
    expect(lines().at(-1)).toMatch(/^13% {2}3\/23 {2}3 active .* left$/)
    await jest.advanceTimersByTimeAsync(10_000)
    queue.clear()
    await jest.advanceTimersByTimeAsync(0)
    expect(lines().at(-1)).toMatch(/^86% {2}20\/23 {2}17 failed/)
  })
})

describe('a queue that waits on purpose', () => {
  /** A hundred jobs of half a second, one at a time. */
  function working(options: S.QueueOptions = {}, ms = (_job: number) => 500) {
    const queue = S.unsafeMakeQueue({ concurrency: 1, ...options })
    const { lines } = barOn({}, { queue, interval: 100 })
    for (let job = 0; job < 100; job++) queue.fork(succeedAfter(ms(job)), { group: 'all' })()
    const lineIn = (ms: number) => jest.advanceTimersByTimeAsync(ms).then(() => lines().at(-1))
    return { queue, lines, lineIn }
  }

  test('is paused, not stalled, and the pause does not lower the rate', async () => {
    const { queue, lines, lineIn } = working()
    await lineIn(1700)
    queue.pause()
    expect(await lineIn(100)).toBe('3%  3/100  1 active  paused')
    expect(await lineIn(60_000)).toBe('4%  4/100  paused')
    expect(jest.getTimerCount()).toBe(0)
    queue.resume()
    expect(await lineIn(100)).toBe('4%  4/100  1 active  2/s  48s left')
    expect(lines().join()).not.toContain('stalled')
  })

  test.each(['resume', 'close'] as const)('is paused from the start, until %s', async (end) => {
    const { queue, lineIn } = working({ paused: true })
    expect(await lineIn(60_000)).toBe('0%  0/100  paused')
    void queue[end]()
    expect(await lineIn(1100)).toBe('2%  2/100  1 active  2/s  50s left')
  })

  test('draws nothing for a pause before its first job', async () => {
    const queue = S.unsafeMakeQueue()
    const { writes } = barOn({}, { queue, total: 5 })
    queue.pause()
    await jest.advanceTimersByTimeAsync(1000)
    expect(writes).toEqual([])
  })

  test.each<[string, S.QueueOptions, (queue: S.Queue) => unknown]>([
    ['a hold', {}, (queue) => queue.holdFor('1m')()],
    ["a group's hold", {}, (queue) => queue.holdGroup('all', '1m')()],
    ['a rate', { rate: { limit: 4, per: '1m' } }, () => undefined],
    ['a spacing', { spacing: '1m' }, () => undefined]
  ])('is waiting during %s, and not stalled after it', async (_, options, limit) => {
    const { queue, lines, lineIn } = working(options)
    await lineIn(1700)
    limit(queue)
    expect(await lineIn(30_000)).toMatch(/^\d% {2}\d\/100 {2}waiting$/)
    await lineIn(32_000)
    expect(lines().slice(lines().findIndex((line) => line.endsWith('waiting')))).toContainEqual(
      expect.stringMatching(/1 active .* left$/)
    )
    expect(lines().join()).not.toContain('stalled')
  })

  test('is waiting as soon as the last job before a hold has ended', async () => {
    const { queue, lineIn } = working()
    await lineIn(1700)
    queue.holdFor('2s')()
    expect(await lineIn(400)).toBe('4%  4/100  waiting')
    expect(await lineIn(1700)).toMatch(/^4% {2}4\/100 {2}1 active .* left$/)
  })

  test('keeps the time left between the jobs of a steady spacing', async () => {
    const { lines, lineIn } = working({ spacing: '1s' })
    expect(await lineIn(10_700)).toMatch(/^11% {2}11\/100 {2}1\/s .* left$/)
    expect(lines().join()).not.toContain('waiting')
  })

  test('is waiting for a delayed job, and not stalled when it starts', async () => {
    const queue = S.unsafeMakeQueue()
    const { lines } = barOn({}, { queue, interval: 100 })
    for (const delay of [0, 60_000]) queue.fork(succeedAfter(500), { delay })()
    await jest.advanceTimersByTimeAsync(30_000)
    expect(lines().at(-1)).toBe('50%  1/2  waiting')
    await jest.advanceTimersByTimeAsync(30_200)
    expect(lines().at(-1)).toMatch(/^50% {2}1\/2 {2}1 active .* left$/)
    expect(lines().join()).not.toContain('stalled')
  })

  test('still stalls on a job that hangs after a pause, or during a hold', async () => {
    const { queue, lineIn } = working({}, (job) => (job < 4 ? 500 : 1e9))
    await lineIn(1700)
    queue.pause()
    await lineIn(10_000)
    queue.resume()
    queue.holdFor('1m')()
    expect(await lineIn(2900)).not.toContain('stalled')
    expect(await lineIn(100)).toBe('4%  4/100  1 active  stalled')
  })
})

describe('pace', () => {
  test('a burst is drawn once, its last news follows, and no timer stays even without finish', () => {
    const { onProgress, lines } = barOn(terminal(80))
    for (let done = 1; done <= 5000; done++) onProgress(at(done, 0))
    expect(lines()).toEqual(['1 done'])
    jest.advanceTimersByTime(100)
    expect(lines()).toEqual(['1 done', '5,000 done'])
    expect(jest.getTimerCount()).toBe(0)
  })

  test('a pending draw does not keep the process alive', () => {
    const timers = jest.spyOn(globalThis, 'setTimeout')
    const { onProgress } = barOn({})
    onProgress(at(1, 0))
    onProgress(at(2, 0))
    expect(timers.mock.results.map(({ value }) => value.hasRef())).toEqual([false])
  })

  test('the rate and the time left follow a change of speed', () => {
    const { onProgress, lines } = barOn({}, { interval: 0 })
    for (let done = 1; done <= 1100; done++) {
      jest.advanceTimersByTime(done <= 1000 ? 10 : 2000)
      onProgress(at(done, 0, 5000))
    }
    expect(lines()[999]).toBe('20%  1,000/5,000  100/s  40s left')
    expect(lines()[1099]).toBe('22%  1,100/5,000  30/min  2h 10m left')
  })
})

describe('a stall', () => {
  /** Ten outcomes at a time, with so many milliseconds before each ten. */
  function after(gaps: number[], total = 1000) {
    const bar = barOn({}, { interval: 0 })
    let done = 0
    const goOn = (ms: number) => {
      jest.advanceTimersByTime(ms)
      bar.onProgress(at((done += 10), 0, total, 4))
    }
    gaps.forEach(goOn)
    const lineIn = (ms: number) => (jest.advanceTimersByTime(ms), bar.lines().at(-1))
    return { ...bar, goOn, lineIn }
  }

  test('takes the place of the rate and the time left, until the next outcome', () => {
    const { lineIn, goOn, onProgress } = after([500, 500, 500, 500])
    expect(lineIn(2999)).toBe('4%  40/1,000  4 active  20/s  48s left')
    expect(lineIn(1)).toBe('4%  40/1,000  4 active  stalled')
    expect(jest.getTimerCount()).toBe(0)
    onProgress(at(40, 0, 1000, 5))
    expect(lineIn(0)).toBe('4%  40/1,000  5 active  stalled')
    goOn(5000)
    expect(lineIn(0)).toBe('5%  50/1,000  4 active  5/s  3m 10s left')
    expect(lineIn(3000)).toBe('5%  50/1,000  4 active  stalled')
  })

  test('is not the usual gap between two waves of outcomes', () => {
    const { lineIn, lines } = after([20_000, 20_000, 20_000])
    lineIn(39_999)
    expect(lines().join()).not.toContain('stalled')
    expect(lineIn(1)).toContain('stalled')
  })

  test('is not a queue that has nothing left to do', async () => {
    const queue = S.unsafeMakeQueue({ concurrency: 1 })
    const { lines } = barOn({}, { queue, interval: 0 })
    for (const ms of [500, 500]) queue.fork(succeedAfter(ms))()
    await jest.advanceTimersByTimeAsync(60_000)
    expect(lines().at(-1)).toBe('100%  2/2  2/s')
  })
})

describe('on a terminal', () => {
  function lineAt(columns: number, label = 'Uploading photos'): string {
    const { onProgress, lines } = barOn(terminal(columns), { label })
    jest.advanceTimersByTime(10_000)
    onProgress(at(149, 1, 300, 8))
    return lines()[0]
  }

  test.each([
    [100, 'Uploading photos  ███████████▒············  50%  150/300  1 failed  8 active  15/s  10s left'],
    [80, 'Uploading photos  ███▒····  50%  150/300  1 failed  8 active  15/s  10s left'],
    [60, 'Uploading photos  50%  150/300  1 failed  15/s  10s left'],
    [40, 'Uploading…  150/300  1 failed  10s left'],
    [18, '150/300  1 failed']
  ])('%i columns', (columns, line) => expect(lineAt(columns)).toBe(line))

  test.each([
    [24, 'Uploading holiday photos  ███▒····  50%  150/300  1 failed  15/s  10s left'],
    [99, 'Uploading holiday photos Upl…  ███▒····  50%  150/300  1 failed  15/s  10s left']
  ])('80 columns keep the gauge beside a label of %i characters', (length, line) =>
    expect(lineAt(80, 'Uploading holiday photos '.repeat(4).slice(0, length))).toBe(line)
  )

  test('and beside large counts', () => {
    const { onProgress, lines } = barOn(terminal(80), { label: 'Uploading holiday photos' })
    jest.advanceTimersByTime(600_000)
    onProgress(at(498_000, 2000, 1_000_000, 64))
    expect(lines()).toEqual(['Uploading holiday pho…  ███▒····  500,000/1,000,000  2,000 failed  10m 00s left'])
  })

  test('never fills the last column, with wide characters too', () => {
    for (let columns = 1; columns <= 120; columns++) {
      const cells = lineAt(columns, '写真🙂'.repeat(9)).replace(/[写真🙂]/gu, 'xx')
      expect(cells.length).toBeLessThan(columns)
    }
  })

  test('follows a resize', () => {
    const { onProgress, lines, output } = barOn(terminal(80), { interval: 0 })
    onProgress(at(1, 0, 2))
    output.columns = 10
    onProgress(at(1, 0, 2))
    expect(lines()).toEqual(['████████████············  50%  1/2', '50%  1/2'])
  })

  test.each([true, false])('has colour only if the output does: %s', (hasColors) => {
    const { onProgress, writes } = barOn({ ...terminal(80), hasColors: () => hasColors })
    onProgress(at(1, 1, 3))
    expect(writes[0].includes('\x1b[31m1 failed\x1b[39m')).toBe(hasColors)
  })

  test('a dumb terminal gets plain lines', () => {
    process.env.TERM = 'dumb'
    const { onProgress, writes } = barOn(terminal(80))
    onProgress(at(1, 0))
    expect(writes).toEqual(['1 done\n'])
  })

  test('log writes above the bar', () => {
    const { onProgress, log, finish, writes } = barOn(terminal(80))
    onProgress(at(1, 0))
    log('one\n\ttwo')()
    finish()
    log('after')()
    expect([writes[1], writes[3]]).toEqual(['\r\x1b[Kone\n\ttwo\n\r1 done\x1b[K', 'after\n'])
  })
})

describe('log', () => {
  test.each([
    [{ ...terminal(80), hasColors: () => true }, '\x1b[1;31mred\x1b[22m\n\x1b[38:5:9mopen\x1b[0m\n'],
    [{ ...terminal(80), hasColors: () => false }, 'red\nopen\n'],
    [{}, 'red\nopen\n']
  ])('takes a CRLF as a line break, and has colour only where %j does', (kind, written) => {
    const { log, writes } = barOn(kind)
    log('\x1b[1;31mred\x1b[22m\r\n\x1b[38:5:9mopen')()
    expect(writes).toEqual([written])
  })

  test('spells out every other code, among colours too', () => {
    const { log, writes } = barOn({ ...terminal(80), hasColors: () => true })
    log('\x1b[31m\x1b[2J\r\x1b[>4;2m')()
    expect(writes).toEqual([`\x1b[31m${String.raw`\u001b[2J\u000d\u001b[>4;2m`}\x1b[0m\n`])
  })

  test("a label's colours are left out", () => {
    const { onProgress, lines } = barOn({}, { label: '\x1b[1mSync\x1b[22m' })
    onProgress(at(1, 0))
    expect(lines()).toEqual(['Sync  1 done'])
  })
})

describe('bad input', () => {
  test.each([{}, terminal(200)])('control codes stay text on %j', (kind) => {
    const { onProgress, log, lines } = barOn(kind, { label: 'a\x1b[2J\r\n\x9b\u202eb' })
    log('\x1b]0;title\x07\r')()
    onProgress(at(1, 0))
    expect(lines()).toEqual([
      String.raw`\u001b]0;title\u0007\u000d`,
      String.raw`a\u001b[2J\u000d\u000a\u009b\u202eb  1 done`
    ])
  })

  test('an output that throws from a timer is reported once', () => {
    const report = jest.spyOn(console, 'error').mockImplementation()
    const { onProgress, finish, output } = barOn({})
    onProgress(at(1, 0))
    output.write = () => {
      throw new Error('closed')
    }
    onProgress(at(2, 0))
    jest.runAllTimers()
    finish()
    expect(report).toHaveBeenCalledTimes(1)
  })

  test.each([
    [{ lable: 'x' }, 'did you mean "label"?'],
    [{ label: 7 }, 'label: expected a string, but got 7'],
    [{ total: -1 }, 'total: expected a whole number of at least 0, but got -1'],
    [{ queue: {} }, 'queue: expected a queue or a worker pool'],
    [{ output: 'stdout' }, 'output: expected a stream'],
    [{ interval: Infinity }, 'interval: expected a finite duration']
  ])('%j is refused', (options, message) => {
    expect(makeProgressBar(options as never)()).toMatchObject({
      left: { _tag: 'InvalidOptions', message: expect.stringContaining(message) }
    })
    expect(() => unsafeMakeProgressBar(options as never)).toThrow(S.InvalidOptions)
  })
})
