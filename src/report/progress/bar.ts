import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Duration, InvalidOptions, Progress, Queue } from '../../index'
import { options as codecOf, read } from '../../options/codec'
import { millis } from '../../options/duration'
import { delay, wholeFrom, withMethods } from '../../options/settings'
import { orThrow, right } from '../../result'
import { printable, textSetting } from '../text'
import { displayOn, type ProgressOutput } from './display'
import type { Counts } from './line'
import { Meter } from './meter'
import { watchQueue } from './queue'

/** The options of `makeProgressBar`. */
export interface ProgressBarOptions {
  /** Stands before the bar. Control codes in it are spelt out. */
  readonly label?: string | undefined
  /** The number of outcomes to expect, where the work cannot tell: a lazy source, or a queue that is still being fed. */
  readonly total?: number | undefined
  /** A queue or a worker pool to follow, in place of `onProgress`. Every job counts, so each try of a retry does. */
  readonly queue?: Pick<Queue, 'subscribe' | 'stats'> | undefined
  /** Default: `process.stderr`. */
  readonly output?: ProgressOutput | undefined
  /** The least time between two draws. Default: 100 ms on a terminal, and 5 s elsewhere. */
  readonly interval?: Duration | undefined
}

/** One line of counts, failures, rate and time left. Every member works unbound. */
export interface ProgressBar {
  /** Give this to a combinator as its `onProgress`. The bar finishes by itself at the last item of a collection. */
  readonly onProgress: (progress: Progress) => void
  /** Prints text above the bar, where `console.log` would write into it. Control codes are spelt out. */
  readonly log: (text: string) => IO<void>
  /** Draws the last line, and lets go of the queue. It does nothing the second time. */
  readonly finish: IO<void>
}

const ProgressBarOptions = codecOf<ProgressBarOptions>('ProgressBarOptions', {
  label: textSetting,
  total: wholeFrom(0),
  queue: withMethods('a queue or a worker pool', 'subscribe', 'stats'),
  output: withMethods('a stream, or an object with a write method', 'write'),
  interval: delay
})

/**
 * Makes a progress bar, or says what is wrong with the options. Its clock starts now, and it draws at its first news.
 *
 * @example
 * pipe(makeProgressBar({ label: 'Uploading' }), TE.fromIOEither, TE.flatMap(({ onProgress }) =>
 *   pipe(files, partition(upload, { concurrency: 4, onProgress }))))
 */
export const makeProgressBar =
  (options: ProgressBarOptions = {}): IOEither<InvalidOptions, ProgressBar> =>
  () => {
    const checked = read(ProgressBarOptions, options)
    return checked._tag === 'Left' ? checked : right(barOf(checked.right))
  }

/** As `makeProgressBar`, but at once, and it throws `InvalidOptions`. */
export const unsafeMakeProgressBar = (options?: ProgressBarOptions): ProgressBar => orThrow(makeProgressBar(options)())

const LONGEST_TIMER = 2 ** 31 - 1

const toConsole: ProgressOutput = { write: (lines) => console.log(lines.trimEnd()) }

function barOf(given: ProgressBarOptions): ProgressBar {
  const { queue, total, output = globalThis.process?.stderr ?? toConsole } = given
  const display = displayOn(output)
  const interval = Math.min(millis(given.interval) ?? display.interval, LONGEST_TIMER)
  const label = printable(given.label ?? '')
  let meter: Meter | undefined = new Meter(performance.now())
  let latest: Counts | undefined
  let drawnAt = -Infinity
  let pending: ReturnType<typeof setTimeout> | undefined

  function draw(isLast: boolean): void {
    clearTimeout(pending)
    pending = undefined
    if (latest === undefined || meter === undefined) return
    drawnAt = performance.now()
    const done = latest.succeeded + latest.failed
    const elapsed = drawnAt - meter.startedAt
    const meanRate = done > 0 && elapsed > 0 ? (done * 1000) / elapsed : undefined
    const perSecond = isLast ? meanRate : meter.recentRate(drawnAt, done)
    display.draw({ ...latest, label, perSecond, took: isLast ? elapsed : undefined })
  }

  function update(counts: Counts, isLast = false): void {
    const now = performance.now()
    const done = counts.succeeded + counts.failed
    latest = total === undefined || isLast ? counts : { ...counts, total: Math.max(total, counts.total ?? done) }
    meter ??= new Meter(now)
    meter.record(now, done)
    if (isLast) finish()
    else if (now >= drawnAt + interval) draw(false)
    else if (pending === undefined) {
      // Shows the news that came too soon. It fires once, and never keeps the process alive.
      pending = setTimeout(() => draw(false), drawnAt + interval - now)
      pending.unref?.()
    }
  }

  // Leaves the bar ready to begin a new line, since a task that holds `onProgress` may be run again.
  function finish(): void {
    unwatch?.()
    draw(true)
    latest = meter = undefined
    drawnAt = -Infinity
  }

  const unwatch = queue && watchQueue(queue, update)

  return {
    onProgress({ succeeded, failed, running, total }) {
      const known = total._tag === 'Some' ? total.value : undefined
      update({ succeeded, failed, running, total: known }, succeeded + failed === known)
    },
    log: (lines) => () => display.print(`${String(lines).replace(/[^\n\t]+/g, printable)}\n`),
    finish
  }
}
