// Loads the entry points named on the command line in both ways, and cancels across the two.
import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { createRequire } from 'node:module'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as imported from 'fp-ts-scheduler'

const require = createRequire(import.meta.url)
const required = require('fp-ts-scheduler')

for (const path of process.argv.slice(2)) {
  const [viaImport, viaRequire] = [await import(`fp-ts-scheduler${path}`), require(`fp-ts-scheduler${path}`)]
  assert.notEqual(Object.keys(viaRequire).length, 0)
  for (const [name, value] of Object.entries(viaRequire)) assert.equal(viaImport[name], value, `${path} ${name}`)
}
assert.throws(() => require('fp-ts-scheduler/dist/index.js'), { code: 'ERR_PACKAGE_PATH_NOT_EXPORTED' })

let signal
const hang = required.fromCallback((done, given) => (signal = given).addEventListener('abort', () => done('aborted')))
const queue = required.unsafeMakeQueue({ concurrency: 1 })
const timedOut = await pipe(
  TE.of(1),
  TE.chain(() => pipe(hang, queue.run, required.retry({ attempts: Infinity }))),
  imported.withTimeout('200ms')
)()
assert.ok(timedOut.left instanceof required.Timeout)
assert.equal(signal.aborted, true)
await queue.onIdle()

const storage = new AsyncLocalStorage()
const readStore = TE.fromIO(() => storage.getStore())
const seen = await Promise.all(['x', 'y', 'z'].map((name) => storage.run(name, queue.run(readStore))))
assert.deepEqual(
  seen.map(({ right }) => right),
  ['x', 'y', 'z']
)

const readThenEnter = TE.fromTask(async () => {
  const store = storage.getStore()
  storage.enterWith('its own')
  return store
})
const each = await storage.run('x', imported.all({ concurrency: 1 })([readThenEnter, readThenEnter]))
assert.deepEqual(each.right, ['x', 'x'])

console.log(`Node ${process.versions.node}: one copy under require and import`)
