/**
 * Ways to see work happen: a progress bar for the terminal, and a picture of what a queue did.
 *
 * @module fp-ts-scheduler/report
 */
export { makeProgressBar, unsafeMakeProgressBar, type ProgressBar, type ProgressBarOptions } from './progress/bar'
export type { ProgressOutput } from './progress/display'
export { renderTimeline, unsafeRenderTimeline, type TimelineOptions } from './timeline/render'
