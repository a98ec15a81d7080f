import type { IO } from 'fp-ts/lib/IO.js'
import { InvalidOptions, QueueOptions, type Key, type Queue, type QueueEvent } from '../index'
import { read } from '../options/codec'
import { orThrow } from '../result'
import { isTimeFake } from './fakes'

/** A call of `holdGroup`. Times are in milliseconds. */
export interface GroupHold {
  readonly group: Key
  readonly at: number
  readonly lasts: number
}

/** What a queue did, and what it is held to. */
export interface Recording {
  /** The limits that the laws check. Replace them to ask whether the same events would fit others. */
  readonly options: QueueOptions
  readonly events: ReadonlyArray<QueueEvent>
  /** Whether the clock was fake, so that a start can be expected at an exact time. */
  readonly virtual: boolean
  /**
   * Your calls of `holdGroup`, with `at` from `performance.now`. No event shows them, and without them `noIdleSlot` and the
   * laws of order take a held group for one that was passed over. `simulateWorkload` adds a workload's.
   */
  readonly holds?: ReadonlyArray<GroupHold> | undefined
}

/** Collects a queue's events. */
export interface Recorder {
  /** The events so far. */
  readonly recording: IO<Recording>
  /** Stops listening. What was recorded stays. */
  readonly stop: IO<void>
}

/**
 * Starts to record a queue, to be held to `options`: as a rule, those that it was made with. It throws
 * `InvalidOptions` if they are bad, or if the queue has jobs already. Use one recorder for each simulation, since each
 * starts its clock at 0.
 */
export const record =
  (queue: Queue, options: QueueOptions): IO<Recorder> =>
  () => {
    const { waiting, running, paused } = queue.stats()
    if (waiting + running > 0)
      throw new InvalidOptions([`record: expected an idle queue, but it has ${waiting} waiting and ${running} running`])
    const known = { options: { ...orThrow(read(QueueOptions, options)), paused }, virtual: isTimeFake() }
    const events: QueueEvent[] = []
    const stop = queue.subscribe((event) => void events.push(event))()
    return { recording: () => ({ ...known, events: [...events] }), stop }
  }
