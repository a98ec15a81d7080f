// Instant tasks chain through microtasks, which would starve timers and I/O. A loop asks `mustYield` before each
// unit of work, and waits for `nextTurn` if told to.
import { now } from './clock'
import { nodeTimers } from './host'

const SLICE_MS = 4
// Reading the clock costs about as much as a step, so quick work reads it only once in this many units.
const LONGEST_STRIDE = 64
// A fake clock says nothing about how long work takes, so there the work is counted.
const UNITS_PER_FAKE_TURN = 2 ** 20

const realSetTimeout = globalThis.setTimeout

let turn: Promise<void> | undefined
let busySince = 0
let unitsSinceTurn = 0
let lastLookAt = 0
let stride = 1
let credit = 0

// Fake timers replace none of these, so a yield never waits for a test to advance its clock.
function macrotask(): Promise<unknown> {
  if (nodeTimers !== undefined) return nodeTimers.scheduler.yield()
  return new Promise((resolve) => {
    if (typeof MessageChannel === 'undefined') return void realSetTimeout(resolve)
    const { port1, port2 } = new MessageChannel()
    port1.onmessage = () => resolve(port1.close())
    port2.postMessage(undefined)
  })
}

/** Resolves once the event loop has come round. */
export function nextTurn(): Promise<void> {
  if (turn === undefined) {
    busySince = now()
    unitsSinceTurn = 0
    turn = macrotask().then(() => {
      turn = undefined
    })
  }
  return turn
}

export const mustYield = (): boolean => --credit < 0 && isStarving()

function isStarving(): boolean {
  const time = now()
  unitsSinceTurn += stride
  stride = time - lastLookAt < SLICE_MS / 8 ? Math.min(stride * 2, LONGEST_STRIDE) : 1
  lastLookAt = time
  // The pending turn doubles as a probe: while it has not come, the event loop has not moved.
  void nextTurn()
  // Sinon, Jest and Vitest all mark their fake with `clock`.
  const starving = 'clock' in setTimeout ? unitsSinceTurn > UNITS_PER_FAKE_TURN : time - busySince > SLICE_MS
  credit = starving ? 0 : stride - 1
  return starving
}
