import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'

/** Starts `redis-server` from the PATH on a free loopback port. It stores nothing on disk. */
export async function startRedis() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''])
  await new Promise<void>((resolve, reject) => {
    server.stdout.on('data', (text) => `${text}`.includes('Ready to accept') && resolve())
    server.on('error', reject).on('exit', () => reject(new Error('redis-server has ended')))
  })
  return { url: `redis://127.0.0.1:${port}`, stop: () => server.kill() }
}
