import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:net'

/** Starts a Redis that saves nothing, and gives its port. `adopt` gets the process, which it must end later. */
export async function startRedis(adopt) {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address()
  await once(probe.close(), 'close')
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', ''])
  adopt(server)
  await new Promise((resolve, reject) => {
    server.on('error', reject).stdout.on('data', (text) => `${text}`.includes('Ready to accept') && resolve())
  })
  return port
}
