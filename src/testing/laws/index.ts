import { SchedulerError } from '../../errors'
import type { Recording } from '../recording'
import { noStartWhileHeld, withinGroupCapacity, withinGroupConcurrency, withinGroupRate } from './groups'
import { latestWins, noStartBeforeDelay } from './later'
import { lawOf, type Law, type Violation } from './law'
import { noStartWhilePaused, startsSpaced, withinCapacity, withinConcurrency, withinRate } from './limits'
import { higherPriorityFirst, keysInOrder, tiesInArrivalOrder } from './order'
import { eventGrammar, exactlyOneOutcome, noJobDropped } from './outcomes'
import { noIdleSlot } from './progress'

/**
 * The laws of a queue whose settings do not change. A law that is "bent by" a member of the queue is broken by that member
 * on purpose. Events show neither those calls nor `configure`, so leave out the laws that your program bends.
 */
export const laws = {
  /** No more jobs hold a slot than `concurrency`. Bent by `flush`. */
  withinConcurrency: lawOf('withinConcurrency', withinConcurrency),
  /** The costs of the starts fit each rate, as a window or a bucket, counted from the start or the end. Bent by `flush`. */
  withinRate: lawOf('withinRate', withinRate),
  /** Starts are at least `spacing` apart. Bent by `flush`. */
  startsSpaced: lawOf('startsSpaced', startsSpaced),
  /** No more jobs wait than `capacity`, and none gets `QueueFull` while there is room. */
  withinCapacity: lawOf('withinCapacity', withinCapacity),
  /** As `withinConcurrency`, for each group and `perGroup.concurrency`. */
  withinGroupConcurrency: lawOf('withinGroupConcurrency', withinGroupConcurrency),
  /** As `withinRate`, for each group and `perGroup.rate`. */
  withinGroupRate: lawOf('withinGroupRate', withinGroupRate),
  /** As `withinCapacity`, for each group and `perGroup.capacity`. */
  withinGroupCapacity: lawOf('withinGroupCapacity', withinGroupCapacity),
  /** No job starts during one of the recording's `holds` on its group. Bent by `flush`. */
  noStartWhileHeld: lawOf('noStartWhileHeld', noStartWhileHeld),
  /** No job starts before its `delay` is over. Bent by `flush`. */
  noStartBeforeDelay: lawOf('noStartBeforeDelay', noStartBeforeDelay),
  /** When a job with `replace` is accepted, the earlier jobs with its key have had their outcomes. */
  latestWins: lawOf('latestWins', latestWins),
  /** Nothing starts during a pause, unless the queue is closing. Bent by `flush` and `startNext`. */
  noStartWhilePaused: lawOf('noStartWhilePaused', noStartWhilePaused),
  /** Jobs with one key run one at a time, in arrival order. */
  keysInOrder: lawOf('keysInOrder', keysInOrder),
  /** Under `byPriority`, no job starts while a higher one could. Bent by `setPriority`, `flush` and `startNext`. */
  higherPriorityFirst: lawOf('higherPriorityFirst', higherPriorityFirst),
  /** Under `byPriority`, equals start in arrival order. Bent as `higherPriorityFirst`, and by `front` and `rearrange`. */
  tiesInArrivalOrder: lawOf('tiesInArrivalOrder', tiesInArrivalOrder),
  /** Every job has one outcome. Take the recording once the queue is idle. */
  exactlyOneOutcome: lawOf('exactlyOneOutcome', exactlyOneOutcome),
  /** No accepted job fails without a start, as those of a broken discipline do. */
  noJobDropped: lawOf('noJobDropped', noJobDropped),
  /** Each job's events come in the documented order, time never goes back, and the queue's own events are true. */
  eventGrammar: lawOf('eventGrammar', eventGrammar),
  /**
   * No slot stays free while a job could start. Bent by `holdFor` and `flush`. A real timer may be late, so this is checked
   * only if the clock was fake when `record` was run.
   */
  noIdleSlot: lawOf('noIdleSlot', noIdleSlot)
} as const

/** The violations of these laws, or of all `laws`, earliest first. */
export const checkLaws = (
  recording: Recording,
  chosen: ReadonlyArray<Law> = Object.values(laws)
): ReadonlyArray<Violation> => chosen.flatMap((law) => law(recording)).sort((a, b) => a.at - b.at)

const MOST_SHOWN = 10

/** What `assertLaws` throws. */
export class LawsBroken extends SchedulerError {
  readonly _tag = 'LawsBroken'
  override readonly name = 'LawsBroken'
  constructor(
    /** All of them. The message shows the first ten. */
    readonly violations: ReadonlyArray<Violation>
  ) {
    const more = violations.length > MOST_SHOWN ? [`and ${violations.length - MOST_SHOWN} more`] : []
    super([...violations.slice(0, MOST_SHOWN).map(({ message }) => message), ...more].join('\n'))
  }
}

/** As `checkLaws`, but it throws `LawsBroken` if there is a violation, which fails a test under any runner. */
export function assertLaws(recording: Recording, chosen?: ReadonlyArray<Law>): void {
  const violations = checkLaws(recording, chosen)
  if (violations.length > 0) throw new LawsBroken(violations)
}
