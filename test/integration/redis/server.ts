import { execFileSync, spawn, type ChildProcess } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { createServer, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Redis } from 'ioredis'

type Settings = Readonly<Record<string, string | number>>

/** 7 for Debian's Redis, and 9 for Valkey 9. */
export const majorVersion = (): number => Number(/v=(\d+)/.exec(`${execFileSync('redis-server', ['--version'])}`)![1])

const listen = (port: number): Promise<Server | undefined> =>
  new Promise((resolve) => {
    const server = createServer().unref()
    server.on('error', () => resolve(undefined)).listen(port, '127.0.0.1', () => resolve(server))
  })

/**
 * A port that stays this process's own, even while its server is down, so that test files can run side by side. It is
 * below the ports that the system gives out, and is claimed by listening 5,000 higher. A cluster's bus is 10,000 higher.
 */
export async function freePort(): Promise<number> {
  const port = 10_000 + randomInt(5000)
  if ((await listen(port + 5000)) === undefined) return freePort()
  const probes = await Promise.all([listen(port), listen(port + 10_000)])
  for (const probe of probes) if (probe) await once(probe.close(), 'close')
  return probes.every(Boolean) ? port : freePort()
}

/** Resolves when the process has printed this, and rejects if it ends first. */
export const printed = (child: ChildProcess, text: string): Promise<void> =>
  new Promise((resolve, reject) => {
    let output = ''
    child.stdout?.on('data', (chunk) => (output += chunk).includes(text) && resolve())
    child.on('error', reject).on('exit', () => reject(new Error(`Ended before it said "${text}":\n${output}`)))
  })

export async function kill(child: ChildProcess | undefined): Promise<void> {
  if (child === undefined || child.exitCode !== null || child.signalCode !== null) return
  child.kill('SIGKILL')
  await once(child, 'exit')
}

/** A real `redis-server` on a free loopback port, with its append-only file in a folder of its own. */
export class RedisServer {
  private readonly folder = mkdtempSync(join(tmpdir(), 'redis-'))
  private child: ChildProcess | undefined

  private client: Redis | undefined

  private constructor(
    readonly connection: { readonly host: string; readonly port: number },
    private readonly settings: Settings,
    private readonly sentinel: string | undefined
  ) {}

  /** With `sentinel`, the lines of its configuration, it is a Sentinel. */
  static async start(settings: Settings = {}, sentinel?: string): Promise<RedisServer> {
    const server = new RedisServer({ host: '127.0.0.1', port: await freePort() }, settings, sentinel)
    await server.restart()
    return server
  }

  get admin(): Redis {
    return (this.client ??= new Redis({ ...this.connection, maxRetriesPerRequest: null }).on('error', () => undefined))
  }

  get url(): string {
    return `redis://${this.connection.host}:${this.connection.port}`
  }

  async restart(): Promise<void> {
    await this.kill()
    const { host, port } = this.connection
    const file = join(this.folder, 'redis.conf')
    writeFileSync(file, this.sentinel ?? '')
    const storage = { appendonly: 'yes', appendfsync: 'always', save: '', 'repl-diskless-sync-delay': 0 }
    const settings = { bind: host, port, dir: this.folder, ...(this.sentinel ? {} : storage), ...this.settings }
    const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`])
    this.child = spawn('redis-server', [file, ...(this.sentinel ? ['--sentinel'] : []), ...flags])
    await printed(this.child, this.sentinel ? '+monitor' : 'Ready to accept connections')
  }

  kill(): Promise<void> {
    return kill(this.child)
  }

  /** A frozen server keeps its connections, and answers nothing. */
  freeze(frozen: boolean): void {
    this.child?.kill(frozen ? 'SIGSTOP' : 'SIGCONT')
  }

  async stop(): Promise<void> {
    this.client?.disconnect()
    await this.kill()
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 })
  }
}
