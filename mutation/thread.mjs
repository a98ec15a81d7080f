// Runs tests until one fails. Each mutant has a thread of its own, so that nothing it breaks can fail the next one.
import { createRequire } from 'node:module'
import { Script } from 'node:vm'
import { parentPort, workerData } from 'node:worker_threads'

const { source, cachedData, suites, testIds, activeMutant } = workerData
// Where the instrumented code leaves its coverage.
const stryker = (globalThis.__stryker__ = {})
const script = new Script(source, { cachedData, filename: 'suites.js' })

function evaluate() {
  const exports = {}
  script.runInThisContext()(exports, createRequire(import.meta.url), Number(activeMutant ?? -1))
  return exports
}

const { globals, fastCheck, modules } = evaluate()
const testsOf = globals().installGlobals(modules, () => evaluate().modules)

const loaded = new Map()

/** A test's id is its suite and its place there. A suite that fails to load fails the test that needed it. */
function testsIn(fileName, id) {
  if (loaded.has(fileName)) return loaded.get(fileName)
  parentPort.postMessage({ begins: { id, name: fileName, fileName } })
  // Any failure will do, so there is no need to shrink it.
  if (fileName.startsWith('property-tests')) fastCheck().configureGlobal({ endOnFailure: true })
  return loaded.set(fileName, testsOf(modules[fileName])).get(fileName)
}

async function runTest(id) {
  const [fileName, index] = id.split('#')
  const { name, run } = testsIn(fileName, id)[index]
  parentPort.postMessage({ begins: { id, name, fileName } })
  stryker.currentTestId = id
  await run()
  stryker.currentTestId = undefined
  parentPort.postMessage({ passed: true })
}

const idsIn = (fileName) => testsIn(fileName, `${fileName}#0`).map((_, index) => `${fileName}#${index}`)

try {
  for (const id of testIds ?? suites.flatMap(idsIn)) await runTest(id)
  parentPort.postMessage({ done: { mutantCoverage: stryker.mutantCoverage } })
} catch (error) {
  parentPort.postMessage({ failure: String(error?.stack ?? error) })
}
