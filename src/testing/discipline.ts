import * as fc from 'fast-check'
import type { Discipline, QueueOptions, WaitingJob } from '../index'
import { arbitraryQueueOptions, arbitraryWorkload, type WorkloadConstraints } from './arbitraries'
import { assertLaws, LawsBroken } from './laws/index'
import type { Violation } from './laws/law'
import { simulateWorkload, type Workload } from './workload'

/**
 * The fast-check property that a discipline keeps its contract, and that a queue keeps all `laws` under it. Give
 * `data` if the discipline reads it, and `features: ['group']` to try it with groups. The contract is three laws:
 *
 * - `lineUnchanged`: no function changes the line that it is given.
 * - `lineKeepsItsJobs`: taking `first` and removing it gives each job in the line once, and then `undefined`.
 * - `lineNeverThrows`: no function throws.
 *
 * @example
 * await fc.assert(disciplineProperty(earliestDeadlineFirst, { data: fc.record({ deadline: fc.nat() }) }))
 */
export const disciplineProperty = <Line, Data>(
  discipline: Discipline<Line, WaitingJob<Data>>,
  constraints?: WorkloadConstraints<Data>
): fc.IAsyncPropertyWithHooks<[Workload, QueueOptions]> =>
  fc.asyncProperty(arbitraryWorkload(constraints), arbitraryQueueOptions(constraints), async (workload, options) => {
    const violations: Violation[] = []
    const watched = audited(discipline as Discipline, (violation) => violations.push(violation))
    const { recording } = await simulateWorkload(workload, { ...options, discipline: watched })
    if (violations.length > 0) throw new LawsBroken(violations.slice(0, 1))
    assertLaws(recording)
  })

interface Audited {
  readonly line: unknown
  readonly members: ReadonlyArray<WaitingJob>
}

const idsOf = (jobs: ReadonlyArray<WaitingJob | undefined>): string =>
  `[${jobs.map((job) => (job === undefined ? 'nothing' : `#${job?.id}`)).join(', ')}]`

/** The same discipline, but each line is emptied before and after it is used, to see what it holds. */
function audited(discipline: Discipline, report: (violation: Violation) => void): Discipline<Audited> {
  function complain(law: string, jobs: ReadonlyArray<WaitingJob>, what: string): void {
    const at = performance.now()
    report({ law, jobs: jobs.map(({ id }) => id), at, message: `${law}, at ${at} ms: ${what}` })
  }

  function contents({ line, members }: Audited): WaitingJob[] {
    const jobs: WaitingJob[] = []
    // One more than there should be is enough to tell, and ends the loop if `remove` does nothing.
    for (let job = discipline.first(line); job !== undefined && jobs.length <= members.length;) {
      jobs.push(job)
      line = discipline.remove(line, job, true)
      job = discipline.first(line)
    }
    return jobs
  }

  function audit(given: Audited): void {
    const { members } = given
    const [once, again] = [contents(given), contents(given)]
    if (idsOf(once) !== idsOf(again))
      complain('lineUnchanged', members, `one line gave ${idsOf(once)}, and then ${idsOf(again)}`)
    else if (once.length !== members.length || !members.every((job) => once.includes(job)))
      complain('lineKeepsItsJobs', members, `a line of ${idsOf(members)} gave ${idsOf(once)}`)
  }

  function change(old: Audited, how: 'add' | 'remove', job: WaitingJob, starts = false): Audited {
    const members = how === 'add' ? [...old.members, job] : old.members.filter((member) => member !== job)
    try {
      const before = idsOf(contents(old))
      const changed = { line: discipline[how](old.line, job, starts), members }
      const after = idsOf(contents(old))
      if (before !== after) complain('lineUnchanged', [job], `${how} turned the line ${before} into ${after}`)
      audit(changed)
      return changed
    } catch (cause) {
      complain('lineNeverThrows', [job], `${String(cause)}, on or after ${how} of #${job.id}`)
      throw cause
    }
  }

  return {
    empty: { line: discipline.empty, members: [] },
    add: (old, job) => change(old, 'add', job),
    remove: (old, job, starts) => change(old, 'remove', job, starts),
    first: ({ line }) => discipline.first(line)
  }
}
