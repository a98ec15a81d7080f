// One Redis for a test file, and for each test a queue of its own whose dispatchers and workers are closed after it.
import { spawn, type ChildProcess } from 'node:child_process'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { Queue } from 'bullmq'
import * as t from 'io-ts'
import { Redis } from 'ioredis'
import * as S from 'fp-ts-scheduler'
import * as B from 'fp-ts-scheduler/bullmq'
import type { Harness } from '../../jobs/contract'
import { valueOf, wait } from '../../support'
import { Proxy } from './proxy'
import { kill, printed, RedisServer } from './server'

/** The job of worker.mjs. It gives twice `n`, or fails if `n` ends in 99. A negative `ms` kills the worker. */
export const nap = S.defineJob({
  name: 'nap',
  input: t.type({ n: t.number, ms: t.number }),
  output: t.number,
  error: t.string
})

export interface Report {
  readonly event: 'ready' | 'start' | 'end' | 'abort'
  readonly n: number
  readonly at: number
  readonly worker: ChildProcess
}

export async function eventually(condition: () => unknown): Promise<void> {
  for (let waited = 0; !(await condition()); waited += 10) {
    if (waited > 60_000) throw new Error(`Never true: ${condition}`)
    await wait(10)
  }
}

const realNow = Date.now

export class Site {
  server!: RedisServer
  queue = ''
  reports: Report[] = []
  errors: Error[] = []
  private cleanUps: Array<() => unknown> = []

  constructor(settings?: Parameters<typeof RedisServer.start>[0]) {
    let tests = 0
    beforeAll(async () => void (this.server = await RedisServer.start(settings)))
    afterAll(() => this.server.stop())
    beforeEach(() => void Object.assign(this, { queue: `test-${++tests}`, reports: [], errors: [] }))
    afterEach(async () => {
      for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp()
    })
  }

  get shared(): B.SharedOptions {
    return {
      connection: this.server.connection,
      queue: this.queue,
      closeTimeout: 2000,
      onError: (error) => void this.errors.push(error)
    }
  }

  dispatcher(options: Partial<B.DispatcherOptions> = {}): S.ManagedDispatcher {
    const dispatcher = B.unsafeMakeDispatcher({ ...this.shared, ...options })
    this.cleanUps.push(dispatcher.close)
    return dispatcher
  }

  async worker(options: Partial<B.WorkerOptions>): Promise<B.Worker> {
    const worker = await valueOf(B.startWorker({ ...this.shared, handlers: [], ...options }))
    this.cleanUps.push(worker.close)
    return worker
  }

  async workerProcess(options: Partial<B.WorkerOptions> = {}, env = {}): Promise<ChildProcess> {
    const settings = JSON.stringify({ ...this.shared, ...options })
    const worker = spawn(process.execPath, [join(__dirname, 'worker.mjs'), settings], {
      env: { ...process.env, ...env },
      stdio: ['ignore', 'pipe', 'inherit']
    })
    this.cleanUps.push(() => kill(worker))
    const { reports } = this
    createInterface(worker.stdout).on('line', (line) => reports.push({ ...JSON.parse(line), worker }))
    await printed(worker, 'ready')
    return worker
  }

  /** Has it done after the test, before all that was made earlier is closed. */
  after(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp)
  }

  async otherServer(...args: Parameters<typeof RedisServer.start>): Promise<RedisServer> {
    const server = await RedisServer.start(...args)
    this.after(() => server.stop())
    return server
  }

  async replicaOf({ connection: { host, port }, admin }: RedisServer): Promise<RedisServer> {
    const replica = await this.otherServer({ appendonly: 'no' })
    await replica.admin.replicaof(host, port)
    // After its first copy, a replica is sent nothing until it has answered.
    await admin.set('replicated', replica.connection.port)
    await eventually(async () => (await admin.wait(1, 100)) > 0)
    return replica
  }

  async proxy({ connection } = this.server): Promise<Proxy> {
    const proxy = await Proxy.start(connection.port)
    this.after(() => proxy.stop())
    return proxy
  }

  /** For the tests that every dispatcher must pass. */
  harness(connection = (): B.Connection => this.server.connection): Harness {
    return async ({ handlers, concurrency, keys }, body) => {
      const shared = { connection: connection(), lanes: keys ? 4 : 0 }
      await this.worker({ ...shared, handlers, concurrency })
      await body(this.dispatcher({ ...shared, jobs: handlers.map(({ definition }) => definition) }))
      expect(this.errors).toEqual([])
    }
  }

  /** Sets this process's wall clock, until the test has ended. */
  goTo(time: string | number): void {
    const shift = new Date(time).getTime() - realNow()
    Date.now = () => realNow() + shift
    this.after(() => (Date.now = realNow))
  }

  heard(text: string): Promise<void> {
    return eventually(() => this.errors.some(({ message }) => message.includes(text)))
  }

  /** The `n` of each such report. */
  told(event: Report['event']): number[] {
    return this.reports
      .filter((report) => report.event === event)
      .sort((a, b) => a.at - b.at)
      .map(({ n }) => n)
  }

  /** Redis and the queue as another program sees them. */
  bare(name = this.queue): { redis: Redis; queue: Queue } {
    const redis = new Redis({ ...this.server.connection, maxRetriesPerRequest: null }).on('error', () => undefined)
    const queue = new Queue(name, { connection: redis }).on('error', () => undefined)
    this.cleanUps.push(() => queue.close().then(() => redis.disconnect()))
    return { redis, queue }
  }
}
