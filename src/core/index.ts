/**
 * The pure scheduler behind the queue and the combinators: an immutable state, and one function that steps it.
 *
 * @module fp-ts-scheduler/core
 */
export type { Discipline, WaitingJob } from './discipline'
export { defaultTerms, type Job, type Key, type Pass, type Terms } from './job'
export type { Rate } from './pace'
export type { Changes, Command, Config, Counts, Input, Notice, Reason } from './protocol'
export { isIdle, nextRound, waitingJobs } from './queries'
export { initial, type State } from './state'
export { step } from './step'
