// The bar's one line of text.
import { formatCount, formatDuration, formatRate } from '../format'
import { truncate, widthOf } from '../text'

export interface Counts {
  readonly succeeded: number
  readonly failed: number
  readonly running: number
  readonly total: number | undefined
}

/** Why no outcomes come: the queue is paused, its limits make every job wait, or something is stuck. */
export type Halt = 'paused' | 'waiting' | 'stalled'

export interface Reading extends Counts {
  /** Already printable. */
  readonly label: string
  readonly perSecond: number | undefined
  /** Takes the place of the rate and the time left. */
  readonly halt: Halt | undefined
  /** Whether the run is over. */
  readonly isLast: boolean
  /** How long the run took, once it is over, if its start is known. */
  readonly took: number | undefined
}

const GAP = '  '
const WIDEST_GAUGE = 24
const NARROWEST_GAUGE = 8
const SHORTEST_LABEL = 12
const USUAL_LABEL = 24
/** From this many columns on, the gauge always has its place. */
const WIDE_ENOUGH = 70

/** The figures in reading order. One that has nothing to say is empty. */
function figuresOf({ succeeded, failed, running, total, perSecond, halt, isLast, took }: Reading) {
  const done = succeeded + failed
  const isCounting = !isLast && total !== undefined && perSecond !== undefined && done < total
  const left = isCounting ? `${formatDuration(Math.ceil((total - done) / perSecond) * 1000)} left` : ''
  return {
    percent: total ? `${Math.floor((done * 100) / total)}%` : '',
    done: total === undefined ? `${formatCount(done)} done` : `${formatCount(done)}/${formatCount(total)}`,
    failed: failed > 0 ? `${formatCount(failed)} failed` : '',
    // Not "running": a combinator's task counts also while it waits in a queue, or for its next try.
    running: running > 0 && !isLast ? `${formatCount(running)} active` : '',
    rate: perSecond === undefined ? '' : formatRate(perSecond),
    time: halt ?? (took === undefined ? left : `in ${formatDuration(took)}`)
  }
}

const join = (parts: ReadonlyArray<string>): string => parts.filter((part) => part !== '').join(GAP)

export const plainLine = (reading: Reading): string => join([reading.label, ...Object.values(figuresOf(reading))])

type Paint = (colour: number, text: string) => string
const RED = 31
const CYAN = 36

/** Successes, failures and the rest differ in shade as well as in colour, and a single failure shows. */
function gauge({ succeeded, failed }: Counts, total: number, width: number, paint: Paint): string {
  const filled = Math.max(Math.floor(((succeeded + failed) * width) / total), Math.sign(failed))
  const bad = Math.min(Math.ceil((failed * width) / total), filled)
  return paint(CYAN, '█'.repeat(filled - bad)) + paint(RED, '▒'.repeat(bad)) + '·'.repeat(width - filled)
}

/** A line of at most so many columns. The gauge shrinks first, then a long label, and then the lesser figures go. */
export function terminalLine(reading: Reading, columns: number, coloured: boolean): string {
  const paint: Paint = (colour, text) => (coloured && text !== '' ? `\x1b[${colour}m${text}\x1b[39m` : text)
  const figures = figuresOf(reading)
  const roomBeside = (...parts: string[]): number => columns - widthOf(join([...parts, ...Object.values(figures)]))
  const leastGauge = reading.total && columns >= WIDE_ENOUGH ? ' '.repeat(NARROWEST_GAUGE) : ''
  const leastLabel = truncate(reading.label, leastGauge ? USUAL_LABEL : SHORTEST_LABEL)
  for (const lesser of ['running', 'percent', 'rate'] as const)
    if (roomBeside(leastLabel, leastGauge) < 0) figures[lesser] = ''
  if (roomBeside() < 0) figures.time = ''
  if (roomBeside() < 0) return truncate(join(Object.values(figures)), columns)

  const label = truncate(reading.label, roomBeside(leastGauge) - GAP.length)
  // In steps, or the gauge would twitch whenever a figure gains a digit.
  const steps = Math.floor((roomBeside(label) - GAP.length) / NARROWEST_GAUGE)
  const width = Math.min(steps * NARROWEST_GAUGE, WIDEST_GAUGE)
  const bar = reading.total && width > 0 ? gauge(reading, reading.total, width, paint) : ''
  return join([label, bar, ...Object.values({ ...figures, failed: paint(RED, figures.failed) })])
}
