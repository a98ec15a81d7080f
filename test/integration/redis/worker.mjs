// A worker in a process of its own, on the built package. It prints each start and end, and closes on SIGTERM.
import { writeSync } from 'node:fs'
import * as S from 'fp-ts-scheduler'
import { startWorker } from 'fp-ts-scheduler/bullmq'
import * as t from 'io-ts'

const nap = S.defineJob({
  name: 'nap',
  input: t.type({ n: t.number, ms: t.number }),
  output: t.number,
  error: t.string
})

// Written at once, so that a kill loses nothing.
const tell = (event, n) =>
  writeSync(1, `${JSON.stringify({ event, n, at: performance.timeOrigin + performance.now() })}\n`)

const napping = S.handle(nap, ({ n, ms }) => async () => {
  tell('start', n)
  if (ms < 0) process.kill(process.pid, 'SIGKILL')
  // Equal naps would end together, and a worker that a test kills would often be between jobs.
  const slept = await S.sleep(ms * (1 + (n % 5) / 8))()
  tell(slept._tag === 'Right' ? 'end' : 'abort', n)
  if (slept._tag === 'Left') return slept
  return n % 100 === 99 ? { _tag: 'Left', left: `no ${n}` } : { _tag: 'Right', right: n * 2 }
})

const worker = await startWorker({ ...JSON.parse(process.argv[2]), handlers: [napping], onError: () => {} })()
if (worker._tag === 'Left') throw worker.left
process.once('SIGTERM', worker.right.close)
tell('ready')
