// The two options that ask the user's code about a job. The core is pure, so it gets only their answers.
import type { Either } from 'fp-ts/lib/Either.js'
import type { Job, Terms } from '../core/job'
import type { Fault } from '../errors'
import { InvalidOptions } from '../errors'
import { read } from '../options/codec'
import { groupChangesFor, GroupLimits, type QueueOptions } from '../options/queue'
import { readArgument } from '../options/rule'
import { costRule } from '../options/settings'
import { defect, left, orThrow, right, type Result } from '../result'
import { enter } from '../runtime/context'
import { report } from '../runtime/unhandled'
import { show } from '../show'
import type { QueuedTask } from './queued-task'

export function withGroupLimits(terms: Terms, limitsOf: NonNullable<QueueOptions['limitsOf']>): Either<Fault, Terms> {
  try {
    const given = terms.group === undefined ? undefined : limitsOf(terms.group)
    if (given === undefined) return right(terms)
    const limits = read(GroupLimits, given)
    if (limits._tag === 'Right') return right({ ...terms, groupLimits: groupChangesFor(limits.right) })
    return left(new InvalidOptions(limits.left.problems.map((each) => `limitsOf(${show(terms.group)}): ${each}`)))
  } catch (cause) {
    return defect(cause)
  }
}

/** A job that was answered before its task ended has that answer as its outcome. */
export function finalCostOf({ terms, payload }: Job<QueuedTask>, result: Result): number | undefined {
  const { finalCost } = terms
  try {
    const cost = enter(payload, undefined, () => finalCost?.((payload.kept?.outcome ?? result) as never))
    return orThrow(readArgument(costRule, 'finalCost', cost))
  } catch (cause) {
    return void report("a job's finalCost failed, so its estimate stands", cause)
  }
}
