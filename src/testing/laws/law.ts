import type { JobEvent } from '../../index'
import type { Recording } from '../recording'

/** One place where a recording breaks a law. */
export interface Violation {
  /** The law's name. */
  readonly law: string
  /** The ids of the jobs concerned. */
  readonly jobs: ReadonlyArray<number>
  /** The time of the event that shows it. */
  readonly at: number
  /** What happened, with the jobs' ids and labels. */
  readonly message: string
}

/** A claim about a recording. It holds if there are no violations. */
export type Law = (recording: Recording) => ReadonlyArray<Violation>

export interface Breach {
  readonly jobs: ReadonlyArray<JobEvent>
  readonly at: number
  readonly what: string
}

export type Check = (recording: Recording) => Iterable<Breach>

const MOST_NAMED = 10

const nameOf = ({ id, label }: JobEvent): string => (label === undefined ? `#${id}` : `#${id} ${JSON.stringify(label)}`)

function namesOf(jobs: ReadonlyArray<JobEvent>): string {
  const more = jobs.length > MOST_NAMED ? ` and ${jobs.length - MOST_NAMED} more` : ''
  return jobs.length === 0 ? '' : `: ${jobs.slice(0, MOST_NAMED).map(nameOf).join(', ')}${more}`
}

export const lawOf =
  (law: string, check: Check): Law =>
  (recording) =>
    Array.from(check(recording), ({ jobs, at, what }) => ({
      law,
      jobs: jobs.map(({ id }) => id),
      at,
      message: `${law}, at ${at} ms: ${what}${namesOf(jobs)}`
    }))
