// Typed jobs against bare BullMQ, as a Markdown table: node bench/bullmq.mjs [awaited | submitted | bulk]...
// Each contender has a Redis, a producer and a worker, each a process of its own. They take turns at short samples, so
// that a slow spell of the machine falls on all alike.
import { fork } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import * as t from 'io-ts'
import { Redis } from 'ioredis'
import { startRedis } from './redis-server.mjs'

const JOBS = 4000
const PRODUCERS = 64
const CONCURRENCY = 16
const WARM_UPS = 3
const ROUNDS = 15
// On a slow machine there are fewer rounds. A figure from only a few is not to be trusted.
const MS_PER_WORKLOAD = 30_000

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
      const queue = new Queue('bench', { connection }).setMaxListeners(0)
      // From the first event, or one that comes before its first read is missed, and its caller hangs.
      const events = awaited ? new QueueEvents('bench', { connection, lastEventId: '0' }).setMaxListeners(0) : undefined
      await Promise.all([queue.waitUntilReady(), events?.waitUntilReady()])
      return {
        submit: (input) => queue.add('double', input, jobOptions?.()),
        submitAll: (inputs) => queue.addBulk(inputs.map((data) => ({ name: 'double', data, opts: jobOptions?.() }))),
        run: async (input) => (await queue.add('double', input, jobOptions?.())).waitUntilFinished(events)
      }
    }
  }
}

const contenders = {
  async ours(connection) {
    const S = await import('../dist/index.js')
    const B = await import('../dist/bullmq.js')
    const double = S.defineJob({ name: 'double', input: t.type({ n: t.number }), output: t.number, error: t.never })
    async function valueOf(task) {
      const result = await task()
      if (result._tag === 'Left') throw result.left
      return result.right
    }
    return {
      work(onJob) {
        const handlers = [S.handle(double, (input) => async () => ({ _tag: 'Right', right: onJob(input) }))]
        return valueOf(B.startWorker({ connection, queue: 'bench', handlers, localConcurrency: CONCURRENCY }))
      },
      connect() {
        const jobs = B.unsafeMakeDispatcher({ connection, queue: 'bench' })
        return {
          submit: (input) => valueOf(jobs.submit(double, input)),
          submitAll: (inputs) => valueOf(jobs.submitAll(double, inputs)),
          run: (input) => valueOf(jobs.run(double, input))
        }
      }
    }
  },
  bullmq: bare,
  // Every job of ours has both, as BullMQ would put a job with no priority before all others.
  'bullmq, with an id and a priority': (connection) =>
    bare(connection, () => ({ jobId: `job.double.${randomUUID()}`, priority: 2 ** 20 }))
}

async function fromProducers(send) {
  let made = 0
  async function produce() {
    for (let n = made++; n < JOBS; n = made++) await send(n)
  }
  await Promise.all(Array.from({ length: PRODUCERS }, produce))
}

// A sample ends when the worker has done every job. In bulk there is no worker, and it ends when all are stored.
const workloads = {
  awaited: ({ run }) =>
    fromProducers(async (n) => {
      if ((await run({ n })) !== n * 2) throw new Error(`Job ${n} gave a wrong result`)
    }),
  submitted: ({ submit }) => fromProducers((n) => submit({ n })),
  async bulk({ submitAll }) {
    const stored = await submitAll(Array.from({ length: JOBS }, (_, n) => ({ n })))
    if (stored.length !== JOBS) throw new Error(`Only ${stored.length} jobs were stored`)
  }
}

const cpuMicroseconds = ({ user, system } = process.cpuUsage()) => user + system

/** A producer or a worker. Each message to its parent is the processor time that it has used so far. */
async function serve(role, contender, workload, port) {
  process.on('disconnect', () => process.exit())
  const tell = () => process.send(cpuMicroseconds())
  const { work, connect } = await contenders[contender]({ host: '127.0.0.1', port: Number(port) })
  let done = 0
  if (role === 'worker') await work(({ n }) => (++done % JOBS === 0 && tell(), n * 2))
  else {
    const client = await connect(workload === 'awaited')
    process.on('message', () => workloads[workload](client).then(tell))
  }
  tell()
}

const children = []
const stopChildren = () => children.splice(0).forEach((child) => child.removeAllListeners('exit').kill())
const adopt = (child) => (children.push(child), child.on('exit', () => process.exit(1)))

/** Gives a function that takes one sample: the jobs a second, and the processor time of a job in all processes. */
async function setUp(contender, workload) {
  const port = await startRedis(adopt)
  const roles = workload === 'bulk' ? ['producer'] : ['producer', 'worker']
  const processes = roles.map((role) => adopt(fork(import.meta.filename, [role, contender, workload, port])))
  const allTold = async () =>
    (await Promise.all(processes.map((child) => once(child, 'message')))).flatMap(([used]) => used)
  await allTold()
  const redis = new Redis(port, '127.0.0.1', { retryStrategy: null })
  let usedBefore = 0
  return async () => {
    const began = performance.now()
    processes[0].send('go')
    const told = await allTold()
    const rate = (JOBS * 1000) / (performance.now() - began)
    const inRedis = [...(await redis.info('cpu')).matchAll(/used_cpu_(?:sys|user):(\S+)/g)].map(
      ([, seconds]) => seconds * 1e6
    )
    const used = [...told, ...inRedis].reduce((sum, each) => sum + each)
    const cpu = (used - usedBefore) / JOBS
    usedBefore = used
    return { rate, cpu }
  }
}

const median = (figures) => [...figures].sort((a, b) => a - b)[figures.length >> 1]
const whole = (figure) => Math.round(figure).toLocaleString('en')
const printRow = (cells) => console.log(`| ${cells.join(' | ')} |`)

async function compare(workload) {
  const deadline = performance.now() + MS_PER_WORKLOAD
  const samplers = []
  for (const contender of Object.keys(contenders)) samplers.push(await setUp(contender, workload))
  const rounds = []
  while (rounds.length < WARM_UPS + ROUNDS && (rounds.length < 2 || performance.now() < deadline)) {
    const samples = []
    for (const sample of samplers) samples.push(await sample())
    rounds.push(samples)
  }
  stopChildren()
  const counted = rounds.slice(Math.min(WARM_UPS, rounds.length - 1))
  const over = (figure) => median(counted.map(figure))
  const rate = (index) => whole(over((samples) => samples[index].rate))
  const ratio = (index) => over((samples) => samples[0].rate / samples[index].rate).toFixed(2)
  const cpu = [0, 1].map((index) => whole(over((samples) => samples[index].cpu))).join(' : ')
  printRow([workload, rate(0), rate(1), ratio(1), rate(2), ratio(2), cpu, counted.length])
}

const given = process.argv.slice(2)
if (process.send !== undefined) await serve(...given)
else if (given.every((name) => name in workloads)) {
  process.on('exit', stopChildren).on('SIGTERM', () => process.exit(1))
  const heading = ['Jobs a second', 'Ours', 'Bare BullMQ', 'Ratio', 'With an id and a priority', 'Ratio']
  heading.push('CPU µs a job, ours : bare', 'Rounds')
  printRow(heading)
  printRow(heading.map(() => '---'))
  for (const workload of given.length > 0 ? given : Object.keys(workloads)) await compare(workload)
} else {
  console.error(`Usage: node bench/bullmq.mjs [${Object.keys(workloads).join(' | ')}]...`)
  process.exitCode = 2
}
