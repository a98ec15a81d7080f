import type { Either } from 'fp-ts/lib/Either.js'
import type { InvalidOptions, QueueEvent } from '../../index'
import { options as codecOf, read, setting } from '../../options/codec'
import { number } from '../../options/settings'
import { orThrow, right } from '../../result'
import { formatDuration, plural } from '../format'
import { textSetting } from '../text'
import { element, fit, FONT_SIZE, label, textWidth, tooltip } from './svg'
import { drawRows, MARGIN, NAME_GAP } from './body'
import { describeTally, drawAxis, drawLegend, talliesOf } from './guides'
import { historyOf, type History } from './history'
import { byField, bySlot } from './rows'
import { scaleOf } from './scale'
import { drawStrips } from './strips'
import { DARK_SCHEME, MUTED, PAGE, ROOT, STYLES } from './style'

/** The options of `renderTimeline`. */
export interface TimelineOptions {
  /** A row for each slot, under one for the backlog; or for each key or group, with its own backlog. Default: `'slot'`. */
  readonly groupBy?: 'slot' | 'key' | 'group' | undefined
  /** A heading. */
  readonly title?: string | undefined
  /** In pixels, from 480 to 10,000. The height follows from the rows. Default: 960. */
  readonly width?: number | undefined
}

const TimelineOptions = codecOf<TimelineOptions>('TimelineOptions', {
  groupBy: setting({
    expected: '"slot" or "key"',
    accepts: (value) => value === 'slot' || value === 'key' || value === 'group',
    parse: () => ({ cause: 'or "group", for jobs that have groups' })
  }),
  title: textSetting,
  width: number('a whole number from 480 to 10000', (n) => Number.isInteger(n) && n >= 480 && n <= 10_000)
})

/**
 * Draws one queue's events as a self-contained SVG: when each job waited and ran, and how it ended. The same events
 * always give the same text. Options or events that cannot be used give `InvalidOptions`. A recording may begin or
 * end in the middle of a job, and may have been through JSON.
 *
 * | Outcome | Colour and mark | Event |
 * | --- | --- | --- |
 * | succeeded | blue | `Succeeded` |
 * | failed | red, cross | `Failed` |
 * | timed out | yellow, diamond | `TimedOut`, or `Failed` with the `Timeout` of a `withTimeout` inside the job |
 * | waited too long | purple, triangle | `QueueTimedOut` |
 * | refused | pink, square | `Refused` |
 * | cancelled | dark grey, dash | `Cancelled` |
 * | unfinished | pale green, arrow | none by the end of the recording |
 *
 * - A queue does not number its slots, so each job is drawn in the first that was free. A bar ends when the caller was
 *   answered, though a cancelled task may hold its slot for longer.
 * - A bar shows the job's `label` if it has room. A long label or key is cut so as to keep what tells it from the
 *   others, as in `https:…1042…`. Characters that XML forbids are spelt out.
 * - Above 2,000 jobs, or sooner if the bars would be too thin, a row becomes columns and a long backlog becomes an
 *   area. A column is split by the time that went to each outcome, and a lone failure stays visible. Above 40 rows,
 *   neighbours share one, named like `slots 1–10` or `customer-7 +49`.
 * - The strips under the rows show failures without relying on colour. Where its ticks would run together, a strip is
 *   shaded and shows that failure's share of all outcomes: a steady 5% is a low line, and an outage fills the strip.
 *
 * @example
 * const events: QueueEvent[] = []
 * queue.subscribe((event) => events.push(event))()
 * // ... and when the work is done:
 * pipe(events, renderTimeline({ groupBy: 'key' }))
 */
export const renderTimeline =
  (options: TimelineOptions = {}) =>
  (events: ReadonlyArray<QueueEvent>): Either<InvalidOptions, string> => {
    const checked = read(TimelineOptions, options)
    if (checked._tag === 'Left') return checked
    const history = historyOf(events)
    return history._tag === 'Left' ? history : right(draw(history.right, checked.right))
  }

/** As `renderTimeline`, but it gives the SVG itself, and throws `InvalidOptions`. */
export const unsafeRenderTimeline =
  (options?: TimelineOptions) =>
  (events: ReadonlyArray<QueueEvent>): string =>
    orThrow(renderTimeline(options)(events))

const FONTS = 'ui-monospace,Menlo,Consolas,DejaVu Sans Mono,monospace'
const TITLE_SIZE = 14
const COLUMNS_NOTE = 'Where jobs are too many for a bar each, height shows their number.'
const SHARES_NOTE = 'In a shaded strip, height shows the share of all outcomes.'
const NOTE_HEIGHT = 16

function draw(history: History, { groupBy = 'slot', title = '', width = 960 }: TimelineOptions): string {
  const { lives, from, to } = history
  const { rows, summary } = groupBy === 'slot' ? bySlot(lives) : byField(groupBy, lives)
  const tallies = talliesOf(lives)
  const troubles = tallies.filter(({ style }) => style !== STYLES.Succeeded && style !== STYLES.Unfinished)
  const facts =
    lives.length === 0 ? 'No jobs' : `${plural(lives.length, 'job')}, ${summary}, ${formatDuration(to - from)}`

  const names = [
    'peak 10,000',
    ...rows.map(({ name, suffix }) => name + suffix),
    ...troubles.map(({ style }) => style.name)
  ]
  const left = Math.ceil(MARGIN + Math.min(Math.max(...names.map(textWidth)), width / 4.5) + NAME_GAP)
  const scale = scaleOf(history, left, width - left - 2 * MARGIN)

  const titleRoom = ((width - 3 * MARGIN - textWidth(facts)) * FONT_SIZE) / TITLE_SIZE
  const heading = label(fit(title || facts, title ? titleRoom : width), MARGIN, 24, {
    'font-size': TITLE_SIZE,
    'font-weight': 'bold'
  })
  const aside = title ? label(facts, width - MARGIN, 24, { 'text-anchor': 'end', ...MUTED }) : ''
  const legend = drawLegend(tallies, history, width, 38)
  const top = legend.bottom + 10
  const body = drawRows(rows, lives, scale, top)
  const strips = drawStrips(troubles, lives, scale, body.bottom)
  const axis = drawAxis(history, scale, top, strips.bottom + 3)
  const notes = [...(body.hasColumns ? [COLUMNS_NOTE] : []), ...(strips.hasShares ? [SHARES_NOTE] : [])]
  const note = notes.map((text, index) => label(text, MARGIN, axis.bottom + 12 + index * NOTE_HEIGHT, MUTED)).join('')
  const height = Math.ceil(axis.bottom + 10 + (notes.length > 0 ? 4 + notes.length * NOTE_HEIGHT : 0))

  const description = [facts, ...tallies.map(describeTally)].join(', ')
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}`, role: 'img' }
  const content = [
    tooltip(title || 'Timeline', `: ${description}`),
    element('style', {}, DARK_SCHEME),
    element('rect', { x: 0.5, y: 0.5, width: width - 1, height: height - 1, rx: 6, ...PAGE }),
    ...[heading, aside, legend.markup, axis.markup, body.markup, strips.markup, note].filter(Boolean)
  ]
  return `${element('svg', { ...root, ...ROOT, 'font-family': FONTS, 'font-size': FONT_SIZE }, `\n${content.join('\n')}\n`)}\n`
}
