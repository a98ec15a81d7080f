// Tasks that end at once chain through microtasks, which would starve timers and I/O. So when a time slice is spent,
// finished tasks are held, in order, until the next turn of the event loop. To a program they just took a little longer.
import { globals, type HeldCallback } from './globals'
import { host, now } from './host'

const SLICE_MS = 4
// To notice the end of a turn costs more than a job, so of turns that follow each other quickly only some get a slice.
const MIN_GAP_MS = 0.5

function openSlice(time: number): void {
  const { slice } = globals
  slice.isOpen = true
  slice.startedAt = time
  slice.tasks = 0
  host.turn(() => (slice.isOpen = false))
}

function isSliceSpent(time: number, tasks: number): boolean {
  const { slice } = globals
  const { fake } = host.timers()
  // The clock may have been replaced by one that is behind it.
  const elapsed = Math.abs(time - slice.startedAt)
  if (slice.isOpen) return fake ? (slice.tasks += tasks) > host.workPerFakeSlice : elapsed > SLICE_MS
  if (fake || elapsed > MIN_GAP_MS) openSlice(time)
  return false
}

/** Whether any work waits for the next turn. */
export const isHolding = (): boolean => globals.held.first !== undefined

/** Asked between two tasks: whether the caller must `hold` its next step. `tasks` is how many ran since it last asked. */
export const mustYield = (time: number = now(), tasks: number = 1): boolean => isHolding() || isSliceSpent(time, tasks)

/** Runs `callback` in a later turn, after all that was held before it. */
export function hold(callback: () => void): void {
  const { held } = globals
  const link = { callback, next: undefined }
  if (held.last === undefined) held.first = link
  else held.last.next = link
  held.last = link
  if (!held.isScheduled) host.turn(release)
  held.isScheduled = true
}

function release(): void {
  const { held } = globals
  openSlice(now())
  try {
    do {
      const { callback, next } = held.first as HeldCallback
      held.first = next
      if (next === undefined) held.last = undefined
      callback()
    } while (isHolding() && !isSliceSpent(now(), 1))
  } finally {
    held.isScheduled = isHolding()
    if (held.isScheduled) host.turn(release)
  }
}

export function runOrHold(callback: () => void, tasks?: number): void {
  if (mustYield(now(), tasks)) hold(callback)
  else callback()
}

/** Runs `callback` now, or if work is held, once that and the promise callbacks that it sets off have run. */
export function afterHeldWork(callback: () => void): void {
  if (isHolding()) hold(() => host.turn(callback))
  else callback()
}
