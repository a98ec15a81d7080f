// Measurements of this library alone, each in a process of its own: node --expose-gc probes.mjs <kind> <name> [size]
import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { PerformanceObserver } from 'node:perf_hooks'
import { setImmediate as immediate } from 'node:timers/promises'
import S from '../dist/index.js'
import { FLOOR, mappers, priorityOf } from './contenders.mjs'
import { burst, checkInOrder, CONCURRENCY as concurrency, producers, submitAll, wholeArray } from './drivers.mjs'
import { heapUsed, instant } from './workloads.mjs'

const MILLION = 1_000_000
const task = (i) => () => instant(i)

function through(optionsOf, queue = S.unsafeMakeQueue({ concurrency })) {
  return (i) => (optionsOf === undefined ? queue.run : queue.runWith(optionsOf(i)))(task(i))()
}

const traverse = async (items) => (await S.traverse(task, { concurrency })(items)()).right

export const backlogs = {
  plain: (jobs) => burst(through(), jobs),
  '1,000 priorities': (jobs) =>
    burst(
      through((i) => ({ priority: priorityOf(i) })),
      jobs
    ),
  'rising priorities': (jobs) =>
    burst(
      through((i) => ({ priority: i })),
      jobs
    ),
  'one key': (jobs) =>
    burst(
      through(() => ({ key: 'one' })),
      jobs
    ),
  'a key each': (jobs) =>
    burst(
      through((i) => ({ key: i })),
      jobs
    ),
  async 'mass cancel'(jobs) {
    const queue = S.unsafeMakeQueue({ paused: true })
    const handles = submitAll((i) => queue.fork(task(i))(), jobs)
    // In a scattered order, so that most leave from the middle of the line.
    for (let i = 0; i < jobs; i++) handles[(i * 7919) % jobs].cancel()
    assert.equal(queue.stats().cancelled, jobs)
  }
}

/** Each does what the caller would do in one synchronous go, and gives the rest. */
export const longRuns = {
  'queue, 64 producers': () => () => producers(64)(through(), MILLION),
  'queue, a backlog'() {
    const queue = S.unsafeMakeQueue({ concurrency, paused: true })
    submitAll(through(undefined, queue), MILLION)
    return async () => {
      await queue.close()
      assert.equal(queue.stats().succeeded, MILLION)
    }
  },
  traverse() {
    const items = Array.from({ length: MILLION }, (_, i) => i)
    return async () => assert.equal((await traverse(items)).length, MILLION)
  },
  'retry with no delay': () => async () => {
    const tries = S.retrying({ attempts: Infinity })((n) =>
      n < MILLION ? async () => ({ _tag: 'Left', left: n }) : task(n)
    )
    assert.equal((await tries()).right, MILLION)
  }
}

const storage = new AsyncLocalStorage()
const SCOPE_JOBS = 200_000
const bareLoop = async () => wholeArray((await mappers[FLOOR]())(instant), SCOPE_JOBS)
const steady = () => producers(64)(through(), SCOPE_JOBS)

export const scopeCosts = {
  'a loop with no library': bareLoop,
  'the same loop, inside an AsyncLocalStorage': () => storage.run({}, bareLoop),
  'queue.run, in no scope': steady,
  'queue.run, after any scope has been used': async () => (await S.withTimeout('1m')(task(0))(), steady()),
  'queue.run, inside a scope': async () => {
    checkInOrder([await S.withTimeout('1m')(async () => (await steady(), instant(0)))()], 1)
  }
}

async function millisOf(run) {
  const before = performance.now()
  await run()
  return performance.now() - before
}

const kinds = {
  async growth(name, size) {
    await backlogs[name](20_000)
    return millisOf(() => backlogs[name](Number(size)))
  },

  async scope(name) {
    for (let warmUp = 0; warmUp < 3; warmUp++) await scopeCosts[name]()
    return ((await millisOf(scopeCosts[name])) * 1e6) / SCOPE_JOBS
  },

  async stall(name) {
    const run = longRuns[name]()
    const pauses = []
    new PerformanceObserver((list) => pauses.push(...list.getEntries())).observe({ entryTypes: ['gc'] })
    const turns = [performance.now()]
    let done = false
    const running = run().finally(() => (done = true))
    while (!done) turns.push((await immediate(), performance.now()))
    await running
    await new Promise((resolve) => setTimeout(resolve, 50))
    const collecting = (from, to) =>
      pauses.reduce((sum, { startTime, duration }) => sum + (startTime >= from && startTime < to ? duration : 0), 0)
    return Math.max(...turns.slice(1).map((to, i) => to - turns[i] - collecting(turns[i], to)))
  },

  async level() {
    const heaps = []
    function* items() {
      for (let i = 1; i <= 10 * MILLION; i++) {
        if (i % MILLION === 0) heaps.push(heapUsed())
        yield i
      }
    }
    assert.equal((await S.forEach(task, { concurrency })(items())()).right.succeeded, 10 * MILLION)
    return heaps
  }
}

const [script, kind, ...args] = process.argv.slice(1)
if (script === import.meta.filename) console.log(JSON.stringify(await kinds[kind](...args)))
