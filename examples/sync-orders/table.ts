import type { Seen } from './server'

export interface Run {
  readonly name: string
  readonly outcome: string
  readonly ms: number
  readonly seen: Seen
}

const ROWS: ReadonlyArray<readonly [string, (run: Run) => string | number]> = [
  ['', ({ name }) => name],
  ['outcome', ({ outcome }) => outcome],
  ['time', ({ ms }) => `${(ms / 1000).toFixed(1)}s`],
  ['The server saw', () => ''],
  ['  requests', ({ seen }) => seen.requests],
  ['  orders stored', ({ seen }) => seen.stored.size],
  ['  peak concurrency', ({ seen }) => seen.peakConcurrency],
  ['  429 answers', ({ seen }) => seen.tooManyRequests],
  ['  orders out of sequence', ({ seen }) => seen.outOfSequence],
  ['  requests aborted', ({ seen }) => seen.aborted],
  ['  requests left hanging', ({ seen }) => seen.open]
]

/** The runs side by side. */
export const table = (runs: ReadonlyArray<Run>): string =>
  ROWS.map(([name, cell]) =>
    (name.padEnd(26) + runs.map((run) => String(cell(run)).padStart(24)).join('')).trimEnd()
  ).join('\n')
