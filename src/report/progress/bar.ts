import type { IO } from 'fp-ts/lib/IO.js'
import type { IOEither } from 'fp-ts/lib/IOEither.js'
import type { Duration, InvalidOptions, Progress, Queue } from '../../index'
import { options as codecOf, read } from '../../options/codec'
import { millis } from '../../options/duration'
import { delay, wholeFrom, withMethods } from '../../options/settings'
import { orThrow, right } from '../../result'
import { printable, textSetting, withoutColour } from '../text'
import { displayOn, type ProgressOutput } from './display'
import type { Counts } from './line'
import { Meter } from './meter'
import { haltOf, watchQueue } from './queue'

/** The options of `makeProgressBar`. */
export interface ProgressBarOptions {
  /** Stands before the bar. Colours in it are left out, and other control codes spelt out. */
  readonly label?: string | undefined
  /** The number of outcomes to expect, where the work cannot tell: a lazy source, or a queue that is still being fed. */
  readonly total?: number | undefined
  /** A queue or a worker pool to follow, in place of `onProgress`. Every job counts, so each try of a retry does. */
  readonly queue?: Pick<Queue, 'subscribe' | 'stats'> | undefined
  /** Default: `process.stderr`. */
  readonly output?: ProgressOutput | undefined
  /** The least time between two draws. With 0, each outcome is drawn. Default: 100 ms on a terminal, else 5 s. */
  readonly interval?: Duration | undefined
}

/** One line of counts, failures, rate and time left. Every member works unbound. */
export interface ProgressBar {
  /**
   * Give this to a combinator as its `onProgress`. The bar finishes by itself at the last item of an array, set or map,
   * whatever `total` says. A later run begins a new line. The bar cannot see when that run starts, so its last line has
   * no rate and no time.
   */
  readonly onProgress: (progress: Progress) => void
  /**
   * Prints text above the bar, where `console.log` would write into it. Colours stay if the output has them, and a CRLF
   * is a line break. Other control codes are spelt out, as in `\u001b`.
   */
  readonly log: (text: string) => IO<void>
  /**
   * Draws the last line, with the mean rate, and lets go of the queue. It is needed after a queue, a lazy source or an
   * early answer, and does nothing the second time.
   */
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
 * Makes a progress bar, or says what is wrong with the options. Its clock starts now, and it draws nothing until there
 * is something to count. Its one timer never keeps the process alive.
 *
 * - `active` counts the tasks that have begun and not ended. For a combinator, that includes those waiting in a queue.
 * - The rate and the time left come from the last ten seconds or more. Time for which the queue is `paused` does not
 *   lower the rate. The bar says `stalled` when nothing has ended for 3 s, and for twice the usual gap. It says `waiting`
 *   instead if the cause is a rate, a spacing, a delay or a group's hold, and at once if the whole queue is on hold.
 * - Where the output is no terminal, or `TERM` is `dumb`, each draw is a plain line. Colour follows the stream's
 *   `hasColors`, so `NO_COLOR` works.
 * - From 70 columns on, the gauge always shows, and a long label or the lesser figures make room. On a narrower terminal
 *   the gauge goes first, and the counts go last. Narrowing the window during a run may leave one stale line.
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

const doneOf = ({ succeeded, failed }: Counts): number => succeeded + failed

function barOf(given: ProgressBarOptions): ProgressBar {
  const { queue, total, output = globalThis.process?.stderr ?? toConsole } = given
  const display = displayOn(output)
  const interval = millis(given.interval) ?? display.interval
  const label = printable(withoutColour(given.label ?? ''))
  let meter: Meter | undefined = new Meter(performance.now(), true)
  let latest: Counts | undefined
  let drawnAt = -Infinity
  let pending: { readonly at: number; readonly timer: ReturnType<typeof setTimeout> } | undefined

  // The one timer, which never keeps the process alive.
  function drawBy(at: number): void {
    if (pending !== undefined && pending.at <= at) return
    clearTimeout(pending?.timer)
    const wait = Math.min(at - performance.now(), LONGEST_TIMER)
    // A timer can fire before the clock says so.
    pending = { at, timer: setTimeout(() => draw(false, Math.max(at, performance.now())), wait) }
    pending.timer.unref?.()
  }

  function draw(isLast: boolean, now = performance.now()): void {
    clearTimeout(pending?.timer)
    pending = undefined
    if (latest === undefined || meter === undefined) return
    drawnAt = now
    const done = doneOf(latest)
    if (isLast) {
      const took = meter.elapsed(now)
      const perSecond = done > 0 && took !== undefined && took > 0 ? (done * 1000) / took : undefined
      return display.draw({ ...latest, label, halt: undefined, perSecond, took, isLast })
    }
    const rate = meter.recentRate(now)
    const hasWorkLeft = done !== latest.total
    const stallsAt = hasWorkLeft && rate !== undefined ? meter.stallsAt() : Infinity
    const halt = hasWorkLeft ? haltOf(queue?.stats(), now >= stallsAt) : undefined
    // No news will come to say that the rate on show has stopped being true.
    if (halt === undefined && stallsAt < Infinity) drawBy(Math.max(stallsAt, now + interval))
    display.draw({ ...latest, label, halt, perSecond: halt === undefined ? rate : undefined, took: undefined, isLast })
  }

  function record(counts: Counts): void {
    latest = total === undefined ? counts : { ...counts, total: Math.max(total, counts.total ?? doneOf(counts)) }
    // A later run is first heard of at its first outcome.
    meter ??= new Meter(performance.now(), false)
    meter.record(performance.now(), doneOf(counts))
  }

  function onProgress({ succeeded, failed, running, total }: Progress): void {
    const counts = { succeeded, failed, running, total: total._tag === 'Some' ? total.value : undefined }
    record(counts)
    if (doneOf(counts) === counts.total) {
      // The collection's size is right, whatever the option said.
      latest = counts
      finish()
    } else if (performance.now() >= drawnAt + interval) draw(false)
    else drawBy(drawnAt + interval)
  }

  // Jobs that are added or cancelled in one go have an event each, so a draw at the first would show wrong counts.
  function onQueueChange(counts: Counts): void {
    record(counts)
    if (interval === 0 && doneOf(counts) > 0) draw(false)
    else drawBy(Math.max(performance.now(), drawnAt + interval))
  }

  // Leaves the bar ready to begin a new line, since a task that holds `onProgress` may be run again.
  function finish(): void {
    unwatch?.()
    draw(true)
    latest = meter = undefined
    drawnAt = -Infinity
  }

  const unwatch =
    queue &&
    watchQueue(queue, {
      onChange: onQueueChange,
      onStop: () => meter?.stop(performance.now()),
      onStart: () => meter?.start(performance.now())
    })

  return { onProgress, log: (text) => () => display.print(String(text)), finish }
}
