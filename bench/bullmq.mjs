// Typed jobs against bare BullMQ, with a Redis of its own: node bullmq.mjs <workload> <contender>
// It prints the jobs a second. The producer and the worker share this process.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'
import * as t from 'io-ts'

const JOBS = 10_000
const PRODUCERS = 64
const CONCURRENCY = 16

const contenders = {
  async bullmq(connection, onJob, awaited) {
    const { Queue, QueueEvents, Worker } = await import('bullmq')
    const queue = new Queue('bench', { connection })
    const events = awaited ? new QueueEvents('bench', { connection }).setMaxListeners(0) : undefined
    const worker = new Worker('bench', async ({ data }) => onJob(data), {
      connection,
      concurrency: CONCURRENCY,
      removeOnComplete: { age: 3600 }
    })
    await Promise.all([queue, events, worker].map((each) => each?.waitUntilReady()))
    return {
      submit: (input) => queue.add('double', input),
      run: async (input) => (await queue.add('double', input)).waitUntilFinished(events),
      close: () => Promise.all([queue, events, worker].map((each) => each?.close()))
    }
  },

  async ours(connection, onJob) {
    const S = await import('../dist/index.js')
    const B = await import('../dist/bullmq.js')
    const double = S.defineJob({ name: 'double', input: t.type({ n: t.number }), output: t.number, error: t.never })
    const handlers = [S.handle(double, (input) => async () => ({ _tag: 'Right', right: onJob(input) }))]
    const worker = await B.startWorker({ connection, queue: 'bench', handlers, localConcurrency: CONCURRENCY })()
    const jobs = B.unsafeMakeDispatcher({ connection, queue: 'bench' })
    return {
      submit: (input) => jobs.submit(double, input)(),
      run: async (input) => (await jobs.run(double, input)()).right,
      close: () => Promise.all([jobs.close(), worker.right.close()])
    }
  }
}

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''])
  process.on('exit', () => server.kill())
  await new Promise((ready, failed) =>
    server.on('error', failed).stdout.on('data', (text) => `${text}`.includes('Ready to accept') && ready())
  )
  return { host: '127.0.0.1', port }
}

const [workload, contender] = process.argv.slice(2)
const awaited = workload === 'awaited'
let countJob
const onJob = ({ n }) => (countJob(), n * 2)
const { submit, run, close } = await contenders[contender](await startRedis(), onJob, awaited)

async function jobsPerSecond(jobs) {
  let [made, done] = [0, 0]
  const allDone = new Promise((resolve) => (countJob = () => ++done === jobs && resolve()))
  async function produce() {
    for (let n = made++; n < jobs; n = made++) {
      if (!awaited) await submit({ n })
      else if ((await run({ n })) !== n * 2) throw new Error(`Job ${n} gave a wrong result`)
    }
  }
  const began = performance.now()
  await Promise.all([allDone, ...Array.from({ length: PRODUCERS }, produce)])
  return (jobs * 1000) / (performance.now() - began)
}

await jobsPerSecond(JOBS / 2)
console.log(await jobsPerSecond(JOBS))
await close()
process.exit()
