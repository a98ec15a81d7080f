// The longest stall of the event loop. A case sets itself up, and gives { start, isOver, check, notBefore? }: only what
// happens from `start` until `isOver` is measured.
import assert from 'node:assert/strict'
import { setImmediate as immediate } from 'node:timers/promises'
import { checkInOrder, CONCURRENCY as concurrency, producers, submitAll } from '../drivers.mjs'
import { library } from '../library.mjs'
import { inFreshProcesses } from '../sampling.mjs'
import { fixed } from '../tables.mjs'
import { never, task } from '../tasks.mjs'
import { least, rowsOf } from './rows.mjs'
import { longestStall } from './turns.mjs'

const MILLION = 1_000_000
const MANY = 100_000

const numbers = (length) => Array.from({ length }, (_, i) => i)

const blockUntil = (time) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time - performance.now())

async function until(isSo) {
  while (!isSo()) await immediate()
}

function oneRun(run, check = () => undefined) {
  let running
  let over = false
  return {
    start: () => (running = run().finally(() => (over = true))),
    isOver: () => over,
    check: async () => check(await running)
  }
}

const traversal = (limits) => (S) =>
  oneRun(S.traverse(task, limits)(numbers(MILLION)), ({ right }) => checkInOrder(right, MILLION))

/** Results that must all be a Left with this tag. Only a few are listened to, as the listeners would be measured too. */
function allFailing(tag, results, start, hasSettled = () => true) {
  const watched = results.filter((_, i) => i % 1000 === 0 || i === results.length - 1)
  let answered = false
  Promise.all(watched).then(() => (answered = true))
  return {
    start,
    isOver: () => answered && hasSettled(),
    async check() {
      // A promise that has its answer wins the race, so one that was answered after the measuring is found out.
      const outcomes = await Promise.all(results.map((result) => Promise.race([result, {}])))
      assert.equal(outcomes.filter(({ left }) => left?._tag === tag).length, results.length)
    }
  }
}

/** Starts many tasks that never end, and waits until all have been called. */
async function running(guard) {
  let called = 0
  const results = submitAll(() => guard(() => (called++, never()))(), MANY)
  await until(() => called === MANY)
  return results
}

const queued = (queue) => submitAll(() => queue.run(never)(), MANY)

/** The process sleeps through all the deadlines, so that they fall in one turn. */
const timeouts = (tag, begin) => async (S) => {
  for (let ms = 750; ;) {
    const began = performance.now()
    const results = await begin(S, ms)
    const lastDue = performance.now() + ms
    const measured = allFailing(tag, results, () => undefined)
    await immediate()
    const took = performance.now() - began
    if (took < ms) return { ...measured, notBefore: lastDue + 5 }
    // The first fell due before the last had begun.
    await Promise.all(results)
    ms = Math.ceil(took * 1.5)
  }
}

const withController = (setUp) => (S) => {
  const controller = new AbortController()
  return setUp(S, controller.signal, () => controller.abort())
}

const cases = {
  'A million jobs, from 64 producers'(S) {
    const queue = S.unsafeMakeQueue({ concurrency })
    return oneRun(() => producers(64)((i) => queue.run(task(i))(), MILLION))
  },
  'A million jobs, in a backlog'(S) {
    const queue = S.unsafeMakeQueue({ concurrency, paused: true })
    for (let i = 0; i < MILLION; i++) queue.run(task(i))()
    return oneRun(queue.close, () => assert.equal(queue.stats().succeeded, MILLION))
  },
  'A million tries of `retrying`, with no delay'(S) {
    const tryNumber = (n) => (n < MILLION ? async () => ({ _tag: 'Left', left: n }) : task(n))
    return oneRun(S.retrying({ attempts: Infinity })(tryNumber), ({ right }) => assert.equal(right, MILLION))
  },
  'A copy of a million items, with no library'() {
    const items = numbers(MILLION)
    return oneRun(
      async () => [...items],
      (copy) => checkInOrder(copy, MILLION)
    )
  },
  '`traverse` of a million, limited': traversal({ concurrency }),
  '`traverse` of a million, unlimited': traversal(),

  'Timeouts: `withTimeout`': timeouts('Timeout', (S, ms) => running(S.withTimeout(ms))),
  "Timeouts: a queue's `timeout`": timeouts('Timeout', (S, timeout) => running(S.unsafeMakeQueue({ timeout }).run)),
  "Timeouts: a queue's `queueTimeout`": timeouts('QueueTimeout', (S, queueTimeout) =>
    queued(S.unsafeMakeQueue({ paused: true, queueTimeout }))
  ),

  'Cancellations: a signal over a `traverse` of queued jobs': withController(async (S, signal, abort) => {
    const queue = S.unsafeMakeQueue({ concurrency })
    const result = S.withSignal(signal)(S.traverse(() => queue.run(never))(numbers(MANY)))()
    await until(() => queue.stats().waiting === MANY - concurrency)
    return allFailing('Cancelled', [result], abort, () => queue.stats().cancelled === MANY)
  }),
  'Cancellations: a signal shared by `withSignal`s': withController(async (S, signal, abort) =>
    allFailing('Cancelled', await running(S.withSignal(signal)), abort)
  ),
  "Cancellations: a queue's `signal`": withController((S, signal, abort) =>
    allFailing('Cancelled', queued(S.unsafeMakeQueue({ concurrency, signal })), abort)
  ),
  'Cancellations: `clear`'(S) {
    const queue = S.unsafeMakeQueue({ paused: true })
    return allFailing('Cancelled', queued(queue), queue.clear)
  }
}

export const sampler = (name) => async () => {
  const { start, isOver, check, notBefore } = await cases[name](await library())
  // The set-up's promise reactions and garbage must not fall in the measured turns.
  if (notBefore === undefined) await immediate()
  globalThis.gc()
  if (notBefore !== undefined) blockUntil(notBefore)
  const stall = await longestStall(start, isOver)
  await check()
  return stall
}

export async function stalls(settings) {
  const rows = await rowsOf(import.meta.url, cases, settings, async (entrants) => {
    const samples = await inFreshProcesses(entrants, settings.rounds ?? 2)
    return (build) => ['withoutGc', 'withGc'].map((kind) => fixed(least(samples[build]?.map((stall) => stall[kind]))))
  })
  return [['Work', 'Longest stall (ms)', 'With garbage collection'], ...rows]
}
