// A test runner for Stryker. Its own runner for Jest cannot stop at the first failure, and loads every suite for every
// mutant, which takes several seconds each time.
import { Script } from 'node:vm'
import { Worker } from 'node:worker_threads'
import { declareClassPlugin, PluginKind } from '@stryker-mutator/api/plugin'
import { DryRunStatus, TestStatus, toMutantRunResult } from '@stryker-mutator/api/test-runner'
import { bundle, listSuites } from './bundle.mjs'

// Several times what the slowest test takes. Counting coverage is slower still, so the first run has no limit.
const LONGEST_TEST_MS = 5000
const MOST_MEMORY_MB = 512

function runInThread(workerData, limit) {
  const thread = new Worker(new URL('thread.mjs', import.meta.url), {
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: MOST_MEMORY_MB }
  })
  const watchdog = limit && setTimeout(() => thread.emit('overdue'), limit)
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
      watchdog?.refresh()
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
    clearTimeout(watchdog)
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

const suiteOf = (testId) => testId.split('#')[0]

class BundledRunner {
  capabilities() {
    return { reloadEnvironment: true }
  }

  async init() {
    this.suites = listSuites()
    const source = await bundle(this.suites)
    this.counting = compile(source)
    this.quick = compile(withoutCounters(source))
  }

  dryRun() {
    return runInThread({ ...this.counting, suites: this.suites })
  }

  async mutantRun({ activeMutant, testFilter }) {
    const suites = testFilter
      ? this.suites.filter((suite) => testFilter.some((id) => suiteOf(id) === suite))
      : this.suites
    const job = { ...this.quick, suites, testIds: testFilter, activeMutant: activeMutant.id }
    const result = toMutantRunResult(await runInThread(job, LONGEST_TEST_MS))
    // Mutants come in the order of the source, so the suite that killed one is likely to kill the next.
    if (result.killedBy) this.suites = [...new Set([suiteOf(result.killedBy[0]), ...this.suites])]
    return result
  }
}

export const strykerPlugins = [declareClassPlugin(PluginKind.TestRunner, 'bundled', BundledRunner)]
