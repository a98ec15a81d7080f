// Loads an endless source that is faster than its consumer, and measures the heap early and late.
import { setImmediate } from 'node:timers/promises'
import { pipe } from 'fp-ts/lib/function.js'
import * as TE from 'fp-ts/lib/TaskEither.js'
import * as S from 'fp-ts-scheduler'
import { heapUsed } from './heap.mjs'

const EARLY = 2_000
const LATE = 30_000
const heap = {}
const enough = new AbortController()

async function* rows() {
  for (let id = 0; ; id++) yield `row ${id}`.padEnd(id % 200, '.')
}

const store = (_rows, index) =>
  TE.fromTask(async () => {
    await setImmediate()
    if (index === EARLY) heap.early = heapUsed()
    if (index !== LATE) return
    heap.late = heapUsed()
    enough.abort()
  })

const result = await pipe(
  rows(),
  S.chunk({ maxSize: 10, maxWait: '1h', maxWeight: 1000, weight: (row) => row.length }),
  S.forEach(store, { concurrency: 4, stop: enough.signal })
)()
console.log(JSON.stringify({ ...result, growth: heap.late - heap.early }))
