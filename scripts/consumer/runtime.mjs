// What the library needs of a runtime: scopes, contexts, timers and turns of the event loop.
import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as S from 'fp-ts-scheduler'

let aborted = false
const request = S.fromPromise((signal) => new Promise((end) => (signal.onabort = () => end((aborted = true)))), String)
const pipeline = pipe(
  S.sleep(1),
  TE.flatMap(() => request)
)
assert.equal((await S.withTimeout(500)(pipeline)()).left._tag, 'Timeout')
assert.ok(aborted, 'a timeout passes through fp-ts to the signal')

const storage = new AsyncLocalStorage()
const queue = S.unsafeMakeQueue({ concurrency: 1, spacing: 1 })
const look = pipe(
  S.sleep(1),
  TE.map(() => storage.getStore()),
  queue.run
)
const seen = await Promise.all(['a', 'b'].map((name) => storage.run(name, S.all()([look, look]))))
assert.equal(seen.map(({ right }) => right).join(' '), 'a,a b,b', "a job has its caller's context")

async function lookThenEnter() {
  const store = storage.getStore()
  storage.enterWith('the task before')
  return { _tag: 'Right', right: store }
}
const stores = await storage.run('a', S.all({ concurrency: 1 })([lookThenEnter, lookThenEnter, lookThenEnter]))
assert.equal(stores.right.join(), 'a,a,a', "a run's tasks do not see what the others have entered")

const stop = new AbortController()
const signals = []
const crowd = S.withSignal(stop.signal)(S.fromPromise((signal) => new Promise(() => signals.push(signal)), String))
const answers = Promise.all(Array.from({ length: 5000 }, crowd))
stop.abort()
assert.equal(signals.filter((signal) => signal.aborted).length, 5000, 'a signal in a crowd is aborted when it is read')
await answers

const endless = S.retry({ attempts: Infinity })(TE.left('down'))
assert.equal((await S.withTimeout(20)(endless)()).left._tag, 'Timeout', 'instant tasks let a timer fire')
