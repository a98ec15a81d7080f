import { spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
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

  private constructor(readonly connection: { readonly host: string; readonly port: number }) {}

  static async start(): Promise<RedisServer> {
    const server = new RedisServer({ host: '127.0.0.1', port: await freePort() })
    await server.restart()
    return server
  }

  get url(): string {
    return `redis://${this.connection.host}:${this.connection.port}`
  }

  async restart(): Promise<void> {
    await this.kill()
    const { host, port } = this.connection
    const settings = { bind: host, port, dir: this.folder, appendonly: 'yes', appendfsync: 'always', save: '' }
    this.child = spawn(
      'redis-server',
      Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`])
    )
    await printed(this.child, 'Ready to accept connections')
  }

  kill(): Promise<void> {
    return kill(this.child)
  }

  /** A frozen server keeps its connections, and answers nothing. */
  freeze(frozen: boolean): void {
    this.child?.kill(frozen ? 'SIGSTOP' : 'SIGCONT')
  }

  async stop(): Promise<void> {
    await this.kill()
    rmSync(this.folder, { recursive: true })
  }
}
