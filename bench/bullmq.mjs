// Typed jobs against bare BullMQ, with a Redis of its own: node bullmq.mjs <workload> <contender>
// It prints the jobs a second. The worker is a second process, as it would be in use.
import { fork, spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'
import * as t from 'io-ts'

const JOBS = 20_000
const PRODUCERS = 64
const CONCURRENCY = 16

async function bare(connection, jobOptions) {
  const { Queue, QueueEvents, Worker } = await import('bullmq')
  return {
    work: (onJob) =>
      new Worker('bench', async ({ data }) => onJob(data), {
        connection,
        concurrency: CONCURRENCY,
        removeOnComplete: { age: 3600 }
      }).waitUntilReady(),
    async connect(awaited) {
      const queue = new Queue('bench', { connection })
      // From the first event, or one that comes before its first read is missed, and its caller hangs.
      const events = awaited ? new QueueEvents('bench', { connection, lastEventId: '0' }).setMaxListeners(0) : undefined
      await Promise.all([queue.waitUntilReady(), events?.waitUntilReady()])
      return {
        submit: (input) => queue.add('double', input, jobOptions?.()),
        run: async (input) => (await queue.add('double', input, jobOptions?.())).waitUntilFinished(events)
      }
    }
  }
}

const contenders = {
  bullmq: bare,
  // Every job of ours has both, as BullMQ would put a job with no priority before all others.
  'bullmq, with an id and a priority': (connection) =>
    bare(connection, () => ({ jobId: `job.double.${randomUUID()}`, priority: 2 ** 20 })),

  async ours(connection) {
    const S = await import('../dist/index.js')
    const B = await import('../dist/bullmq.js')
    const double = S.defineJob({ name: 'double', input: t.type({ n: t.number }), output: t.number, error: t.never })
    return {
      work(onJob) {
        const handlers = [S.handle(double, (input) => async () => ({ _tag: 'Right', right: onJob(input) }))]
        return B.startWorker({ connection, queue: 'bench', handlers, localConcurrency: CONCURRENCY })()
      },
      connect() {
        const jobs = B.unsafeMakeDispatcher({ connection, queue: 'bench' })
        return {
          submit: (input) => jobs.submit(double, input)(),
          run: async (input) => (await jobs.run(double, input)()).right
        }
      }
    }
  }
}

const at = (port) => ({ host: '127.0.0.1', port: Number(port) })

async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', ''])
  process.on('exit', () => server.kill()).on('SIGTERM', () => process.exit(1))
  await new Promise((ready, failed) =>
    server.on('error', failed).stdout.on('data', (text) => `${text}`.includes('Ready to accept') && ready())
  )
  return port
}

/** Tells its parent when it is ready, and each time that it has done a round of jobs. */
async function beWorker(contender, port) {
  process.on('disconnect', () => process.exit())
  let done = 0
  const { work } = await contenders[contender](at(port))
  await work(({ n }) => {
    if (++done % JOBS === 0) process.send('done')
    return n * 2
  })
  process.send('ready')
}

async function beProducer(contender, awaited) {
  const port = await startRedis()
  const worker = fork(import.meta.filename, ['worker', contender, port])
  process.on('exit', () => worker.kill())
  await once(worker, 'message')
  const { submit, run } = await (await contenders[contender](at(port))).connect(awaited)

  async function jobsPerSecond() {
    let made = 0
    async function produce() {
      for (let n = made++; n < JOBS; n = made++) {
        if (!awaited) await submit({ n })
        else if ((await run({ n })) !== n * 2) throw new Error(`Job ${n} gave a wrong result`)
      }
    }
    const began = performance.now()
    await Promise.all([once(worker, 'message'), ...Array.from({ length: PRODUCERS }, produce)])
    return (JOBS * 1000) / (performance.now() - began)
  }

  await jobsPerSecond()
  console.log(await jobsPerSecond())
  process.exit()
}

const [role, contender, port] = process.argv.slice(2)
await (role === 'worker' ? beWorker(contender, port) : beProducer(contender, role === 'awaited'))
