// One Redis for a test file, and for each test a name of its own. Limiters share nothing but Redis, so several in this
// process stand for several processes.
import { spawn, type ChildProcess } from 'node:child_process'
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import * as R from 'fp-ts-scheduler/redis'
import { valueOf, wait } from '../../support'
import { Proxy } from '../redis/proxy'
import { kill, printed, RedisServer } from '../redis/server'

export async function eventually(condition: () => unknown): Promise<void> {
  for (const end = performance.now() + 30_000; !(await condition()); await wait(10))
    if (performance.now() > end) throw new Error(`Never true: ${condition}`)
}

export const instant = async () => E.right(performance.now())

/** Tasks that note their calls, and end when they are told to. */
export class Tasks {
  readonly called: string[] = []
  private readonly enders = new Map<string, () => void>()
  private isOver = false

  named = (name: string) => async () => {
    this.called.push(name)
    if (!this.isOver) await new Promise<void>((resolve) => this.enders.set(name, resolve))
    return E.right(name)
  }

  seen = (name: string): Promise<void> => eventually(() => this.called.includes(name))

  end = (name: string): void => this.enders.get(name)?.()

  /** Those to come too. */
  endAll(): void {
    this.isOver = true
    for (const end of this.enders.values()) end()
  }
}

export class Fleet {
  server!: RedisServer
  name = ''
  errors: Error[] = []
  tasks = new Tasks()
  private readonly cleanUps: Array<() => unknown> = []

  constructor() {
    let tests = 0
    beforeAll(async () => void (this.server = await RedisServer.start({ appendonly: 'no' })))
    afterAll(() => this.server.stop())
    beforeEach(() => void Object.assign(this, { name: `test-${++tests}`, errors: [], tasks: new Tasks() }))
    afterEach(async () => {
      this.tasks.endAll()
      for (const cleanUp of this.cleanUps.splice(0).reverse()) await cleanUp()
    })
  }

  limiter(options: Partial<R.LimiterOptions> = {}): R.Limiter {
    const { server, name, errors } = this
    const onError = (error: Error) => void errors.push(error)
    const limiter = R.unsafeMakeLimiter({
      connection: server.connection,
      name,
      requestTimeout: '30s',
      onError,
      ...options
    })
    this.cleanUps.push(limiter.close)
    return limiter
  }

  /** Starts a named task, and resolves when it has been called. */
  async occupy(limiter: R.Limiter, name: string, options: R.PermitOptions = {}) {
    const result = limiter.runWith(options)(this.tasks.named(name))()
    await this.tasks.seen(name)
    return { result }
  }

  /** Resolves when the limiter has such counts. */
  counts(limiter: R.Limiter, running: number, waiting: number): Promise<void> {
    return eventually(() => valueOf(limiter.stats).then((s) => s.running === running && s.waiting === waiting))
  }

  /** A real process, once its one task runs. */
  async process(options: Partial<R.LimiterOptions> & { skew?: number; group?: string }): Promise<ChildProcess> {
    const settings = JSON.stringify({
      connection: this.server.connection,
      name: this.name,
      requestTimeout: '30s',
      ...options
    })
    const child = spawn(process.execPath, [join(__dirname, 'process.mjs'), settings], {
      stdio: ['pipe', 'pipe', 'inherit']
    })
    this.cleanUps.push(() => kill(child))
    await printed(child, 'running')
    return child
  }

  async otherServer(settings = {}, sentinel?: string): Promise<RedisServer> {
    const server = await RedisServer.start(sentinel ? settings : { appendonly: 'no', ...settings }, sentinel)
    this.cleanUps.push(() => server.stop())
    return server
  }

  async proxy(): Promise<Proxy> {
    const proxy = await Proxy.start(this.server.connection.port)
    this.cleanUps.push(() => proxy.stop())
    return proxy
  }

  /** How many times Redis runs the script during `action`. */
  async scriptsDuring(action: () => Promise<unknown>): Promise<number> {
    await this.server.admin.config('RESETSTAT')
    await action()
    const calls = [...(await this.server.admin.info('commandstats')).matchAll(/cmdstat_eval\w*:calls=(\d+)/g)]
    return calls.reduce((sum, [, count]) => sum + Number(count), 0)
  }
}
