// Instant tasks chain through microtasks, which would starve timers and I/O. So every chain passes this gate, and when
// a time slice is spent, the chain that spent it waits for the next turn of the event loop. Others go on unharmed.
// Whatever waits keeps its order, so to a program a wait is only a task that took a little longer.
import * as Sorted from '../core/collections/sorted'
import { host, sharedByCopies, timeOn, type Timers } from './host'

type Action = () => void

/** The work of one queue, run or loop. */
export class Lane {
  stopped = false
  /** Work that was broken off, and goes on before all that is held. */
  unfinished: Action | undefined = undefined
  held: Sorted.Sorted<Action> = Sorted.empty
}

const SLICE_MS = 4
// A chain of short runs has a new lane at each link. After so many slices in one turn, everything waits.
const MOST_SLICES = 3
// Reading the clock costs about as much as a step, so quick work reads it only once in this many units.
const LONGEST_STRIDE = 64

const everything = /* @__PURE__ */ new Lane()
const stoppedLanes: Lane[] = []
/** How many installed copies hold work, and how many are resuming it. */
const copies = /* @__PURE__ */ sharedByCopies('gate', { holding: 0, resuming: 0 })
let busiest = everything
let turnBegun = false
let turnBeganAt = -Infinity
let slicesSpent = 0
let slice = 0
let sliceBeganAt = 0
let work = 0
let lastLookAt = 0
let lookedAtRealTime = false
let stride = 1
let credit = 0

function beginSlice(time: number): void {
  slice++
  sliceBeganAt = time
  work = 0
}

function endTurn(): void {
  turnBegun = false
  credit = 0
  stride = 1
}

function noteLook(time: number, { fake }: Timers, nextStride: number): void {
  lastLookAt = time
  lookedAtRealTime = !fake
  stride = nextStride
  credit = stride - 1
}

/** True once for each slice of this length, whose successor then begins. */
function isSliceSpent(length: number): boolean {
  const timers = host.timers()
  const time = timeOn(timers)
  if (!turnBegun) {
    // To learn when a turn ends costs more than a job, so turns that follow each other quickly are not all watched.
    if (!timers.fake && Math.abs(time - turnBeganAt) < SLICE_MS / 16) {
      noteLook(time, timers, 1)
      return false
    }
    turnBegun = true
    turnBeganAt = time
    slicesSpent = 0
    beginSlice(time)
    host.turn(endTurn)
  }
  work += stride - 1 - credit
  // The clock may have been swapped for another, and gone back.
  const isSpent = timers.fake ? work > host.workPerFakeSlice : Math.abs(time - sliceBeganAt) > length
  noteLook(time, timers, !isSpent && time - lastLookAt < SLICE_MS / 8 ? Math.min(stride * 2, LONGEST_STRIDE) : 1)
  if (isSpent) beginSlice(time)
  return isSpent
}

function stop(lane: Lane): void {
  if (lane.stopped) return
  lane.stopped = true
  awaitTurn(lane)
}

function awaitTurn(lane: Lane): void {
  if (stoppedLanes.push(lane) > 1) return
  copies.holding++
  host.turn(resume)
  host.turn(() => copies.resuming--)
}

/** Decides who waits, now that a slice is spent. */
function judge(units: number): void {
  if (host.timers().fake || ++slicesSpent >= MOST_SLICES) return stop(everything)
  if (units > 1 || isResuming()) return stop(busiest)
  // One slice may have gone on a pause, or on work that is none of ours.
  if (slicesSpent === 1) return
  // Only a lane that stays busy is overtaken. In its first turn all wait with it, and keep their order.
  stop(busiest)
  stop(everything)
}

/** Counts work that `lane` is about to do, and says whether it must `hold` that instead. */
export function mustWait(lane: Lane, units: number = 1): boolean {
  if ((credit -= units) < 0 && isSliceSpent(SLICE_MS)) judge(units)
  busiest = lane
  return lane.stopped || everything.stopped
}

export function hold(lane: Lane, action: Action): void {
  if (!everything.stopped) lane.held = Sorted.append(lane.held, action)
  else everything.held = Sorted.append(everything.held, resumeIn.bind(undefined, lane, action))
}

function resumeIn(lane: Lane, action: Action): void {
  if (lane.stopped) lane.held = Sorted.append(lane.held, action)
  else action()
}

/** Does `action` now, or holds it. */
export function pass(lane: Lane, action: Action, units?: number): void {
  if (mustWait(lane, units)) hold(lane, action)
  else action()
}

/** In place of `hold`, for work that nothing else in its lane, or with no lane nothing at all, may overtake. */
export function breakOff(rest: Action, lane: Lane = everything): void {
  lane.unfinished = rest
  stop(lane)
}

function takeNext(lane: Lane): Action | undefined {
  const next = lane.unfinished ?? Sorted.first(lane.held)
  if (lane.unfinished !== undefined) lane.unfinished = undefined
  else if (next !== undefined) lane.held = Sorted.dropFirst(lane.held)
  return next
}

/** Each lane gets an equal part of the slice, and at least one action. It stays stopped until it has caught up. */
function resume(): void {
  copies.holding--
  copies.resuming++
  const lanes = stoppedLanes.splice(0)
  isSliceSpent(Infinity)
  for (const lane of lanes) {
    const ownSlice = slice
    let isSpent = false
    for (let action = takeNext(lane); action !== undefined; action = isSpent ? undefined : takeNext(lane)) {
      action()
      credit = -1
      // The action may itself have passed the gate, and been the one to find the slice spent.
      isSpent = slice !== ownSlice || isSliceSpent(SLICE_MS / lanes.length) || lane.unfinished !== undefined
    }
    if (isSpent) awaitTurn(lane)
    else lane.stopped = false
    busiest = lane
  }
}

/** Whether any work waits for a turn. Without the gate it would have been done by now. */
export const isHolding = (): boolean => copies.holding > 0

/** Whether this code follows from work that waited, and so belongs to an earlier turn. */
export const isResuming = (): boolean => copies.resuming > 0

/** The time of the gate's last look, which is recent just after `mustWait`. Fake time may have jumped since. */
export const lastLook = (): number | undefined => (lookedAtRealTime ? lastLookAt : undefined)
