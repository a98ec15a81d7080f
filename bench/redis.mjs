// Permits a second from one Redis, as a Markdown table: npm run bench -- redis
// 64 callers share 16 slots and a rate that is never reached, and each task is empty. Each contender has a Redis and
// processes of its own. They take turns at short samples, so that a slow spell of the machine falls on all alike.
import { fork } from 'node:child_process'
import { Redis } from 'ioredis'
import { startRedis } from './redis-server.mjs'

const CALLERS = 64
const SLOTS = 16
const PER_SECOND = 1_000_000
const SAMPLE_MS = 400
const WARM_UPS = 2
const ROUNDS = 9

/** Each gives a function that runs a task under the limits. */
const contenders = {
  async 'fp-ts-scheduler/redis'(connection) {
    const { unsafeMakeLimiter } = await import('../dist/redis.js')
    const rate = { limit: PER_SECOND, per: '1s' }
    const limiter = unsafeMakeLimiter({ connection, name: 'bench', concurrency: SLOTS, rate })
    return async (task) => {
      const result = await limiter.run(task)()
      if (result._tag === 'Left') throw result.left
    }
  },
  async 'rate-limiter-flexible and redis-semaphore'(connection) {
    const { RateLimiterRedis } = await import('rate-limiter-flexible')
    const { Semaphore } = await import('redis-semaphore')
    const client = new Redis(connection)
    const rate = new RateLimiterRedis({ storeClient: client, points: PER_SECOND, duration: 1 })
    return async (task) => {
      const semaphore = new Semaphore(client, 'bench', SLOTS)
      await semaphore.acquire()
      await rate.consume('bench')
      await task()
      await semaphore.release()
    }
  },
  async Bottleneck(connection) {
    const { default: Bottleneck } = await import('bottleneck')
    const limiter = new Bottleneck({
      id: 'bench',
      connection: new Bottleneck.IORedisConnection({ client: new Redis(connection), Redis }),
      maxConcurrent: SLOTS,
      reservoir: PER_SECOND,
      reservoirRefreshAmount: PER_SECOND,
      reservoirRefreshInterval: 1000
    })
    await limiter.ready()
    return (task) => limiter.schedule(task)
  }
}

const workloads = [
  { name: '1 process', processes: 1, callers: CALLERS },
  { name: '4 processes', processes: 4, callers: CALLERS / 4 },
  { name: '1 caller', processes: 1, callers: 1 }
]

async function serve(name, port) {
  const run = await contenders[name]({ host: '127.0.0.1', port: Number(port) })
  const done = { _tag: 'Right', right: undefined }
  process.on('disconnect', () => process.exit())
  process.on('message', async (callers) => {
    const end = performance.now() + SAMPLE_MS
    let starts = 0
    const task = async () => ((starts += Number(performance.now() < end)), done)
    const call = async () => {
      while (performance.now() < end) await run(task)
    }
    await Promise.all(Array.from({ length: callers }, call))
    process.send((starts * 1000) / SAMPLE_MS)
  })
  process.send('ready')
}

const answerOf = (child) =>
  new Promise((resolve, reject) => {
    const fail = () => reject(new Error('A contender has ended'))
    child.once('exit', fail).once('message', (message) => (child.off('exit', fail), resolve(message)))
  })

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1]

/** The median rate of each contender. */
async function measure({ processes, callers }) {
  const children = []
  try {
    const teams = []
    for (const name of Object.keys(contenders)) {
      const port = await startRedis((server) => children.push(server))
      const members = Array.from({ length: processes }, () => fork(import.meta.filename, [name, port]))
      children.push(...members)
      await Promise.all(members.map(answerOf))
      teams.push({ members, samples: [] })
    }
    for (let round = -WARM_UPS; round < ROUNDS; round++)
      for (const { members, samples } of teams) {
        const rates = await Promise.all(members.map((member) => (member.send(callers), answerOf(member))))
        if (round >= 0) samples.push(rates.reduce((a, b) => a + b))
      }
    return teams.map(({ samples }) => median(samples))
  } finally {
    for (const child of children.reverse()) child.kill('SIGKILL')
  }
}

if (process.send !== undefined) await serve(...process.argv.slice(2))
else {
  const row = (...cells) => console.log(`| ${cells.join(' | ')} |`)
  const names = Object.keys(contenders)
  row('Permits a second', ...names, 'Ours over the best peer')
  row('---', ...names.map(() => '---:'), '---:')
  for (const workload of workloads) {
    const rates = await measure(workload)
    const ratio = rates[0] / Math.max(...rates.slice(1))
    row(workload.name, ...rates.map((rate) => Math.round(rate).toLocaleString('en')), ratio.toFixed(2))
  }
}
