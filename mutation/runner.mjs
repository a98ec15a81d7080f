// A test runner for Stryker. Its own runner for Jest cannot stop at the first failure, and loads every suite for every
// mutant, which takes several seconds each time.
import { readFileSync, writeFileSync } from 'node:fs'
import { Script } from 'node:vm'
import { Worker } from 'node:worker_threads'
import { declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin'
import { DryRunStatus, TestStatus, toMutantRunResult } from '@stryker-mutator/api/test-runner'
import { bundle, listSuites } from './bundle.mjs'

const MOST_MEMORY_MB = 512
// A test is given this much on top of three times what it took in the first run, which has no limit.
const SPARE_MS = 1500
// The first run leaves this in the sandbox, for all of Stryker's processes: each test's time, the quickest first.
const TIMES_FILE = 'test-times.json'

/** The time that a thread has spent at work or asleep. Unlike a clock's, it leaves out waits for a busy processor. */
function timeSpentBy(thread) {
  const { user, system } = process.cpuUsage()
  return (user + system) / 1000 + thread.performance.eventLoopUtilization().idle
}

function runInThread(workerData, limitOf = () => Infinity) {
  const thread = new Worker(new URL('thread.mjs', import.meta.url), {
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: MOST_MEMORY_MB }
  })
  let deadline = Infinity
  const watchdog = setInterval(() => timeSpentBy(thread) > deadline && thread.emit('overdue'), 100)
  const tests = []
  let current
  let since
  const record = (outcome) => tests.push({ ...current, ...outcome, timeSpentMs: performance.now() - since })

  return new Promise((resolve) => {
    const giveUp = (why) => resolve({ status: DryRunStatus.Timeout, reason: `${why}: ${current?.name}` })
    function fail(failureMessage) {
      if (current === undefined) return resolve({ status: DryRunStatus.Error, errorMessage: failureMessage })
      record({ status: TestStatus.Failed, failureMessage })
      resolve({ status: DryRunStatus.Complete, tests: [...tests] })
    }
    thread.on('message', ({ begins, passed, failure, done }) => {
      if (begins) deadline = timeSpentBy(thread) + limitOf(begins.id)
      if (begins) [current, since] = [begins, performance.now()]
      else if (passed) record({ status: TestStatus.Success })
      else if (done) resolve({ status: DryRunStatus.Complete, tests: [...tests], ...done })
      else fail(failure)
    })
    thread.on('error', (error) =>
      error?.code === 'ERR_WORKER_OUT_OF_MEMORY' ? giveUp('Out of memory') : fail(String(error?.stack ?? error))
    )
    thread.on('exit', () => giveUp('Nothing left to wait for'))
    thread.on('overdue', () => giveUp('Too slow'))
  }).finally(() => {
    clearInterval(watchdog)
    return thread.terminate()
  })
}

function compile(body) {
  const source = `(function (exports, require, $mutant) {${body}})`
  return { source, cachedData: new Script(source).createCachedData() }
}

// Only the first run needs Stryker's counters, and they make the core several times slower.
const withoutCounters = (source) =>
  source.replace(/stryCov_\w+\("[^)]*\)/g, '0').replace(/stryMutAct_\w+\("(\d+)"\)/g, '($$mutant === $1)')

// Its laws judge the same runs, so only the first is seen to cover any code.
const sharesItsRuns = (testId) => testId.startsWith('property-tests/shell/rules.test.ts#')

class BundledRunner {
  capabilities() {
    return { reloadEnvironment: true }
  }

  async init() {
    const source = await bundle(listSuites())
    this.counting = compile(source)
    this.quick = compile(withoutCounters(source))
  }

  async dryRun() {
    const result = await runInThread({ ...this.counting, suites: listSuites() })
    const times = (result.tests ?? []).map(({ id, timeSpentMs }) => [id, timeSpentMs])
    writeFileSync(TIMES_FILE, JSON.stringify(times.sort((a, b) => a[1] - b[1])))
    return result
  }

  async mutantRun({ activeMutant, testFilter }) {
    this.times ??= new Map(JSON.parse(readFileSync(TIMES_FILE, 'utf8')))
    this.order ??= [...this.times.keys()]
    const covering = new Set(testFilter ?? this.order)
    if ([...covering].some(sharesItsRuns)) this.order.filter(sharesItsRuns).forEach((id) => covering.add(id))
    const job = { ...this.quick, testIds: this.order.filter((id) => covering.has(id)), activeMutant: activeMutant.id }
    const result = toMutantRunResult(await runInThread(job, (id) => SPARE_MS + 3 * this.times.get(id)))
    // Mutants come in the order of the source, so the test that killed one is likely to kill the next.
    if (result.killedBy) this.order = [...new Set([result.killedBy[0], ...this.order])]
    return result
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'bundled', BundledRunner)]
