// One API's limits, kept first by one process with a queue, and then by four with a limiter. It needs redis-server on
// the PATH. The code that a service would have is in client.ts.
import { fork } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { startRedis } from './redis'
import { startServer, type Tally } from './server'

const REQUESTS = 600

async function load(processes: number, ...args: string[]): Promise<Tally> {
  const server = await startServer(REQUESTS)
  const clients = Array.from({ length: processes }, () => fork(join(__dirname, 'client.ts'), [server.url, ...args]))
  const exits = clients.map((client) => once(client, 'exit'))
  const failure = Promise.race(exits).then(() => Promise.reject(new Error('A client has ended early')))
  try {
    await Promise.race([Promise.all(clients.map((client) => once(client, 'message'))), failure])
    for (const client of clients) client.send('go')
    return await Promise.race([server.tally, failure])
  } finally {
    for (const client of clients) if (client.connected) client.disconnect()
    await Promise.all(exits)
    server.stop()
  }
}

const summary = ({ perSecond, refused, shares }: Tally): string =>
  `${perSecond.toFixed(1)} requests a second, ${refused} refused, shares ${shares.join(' ')}`

async function main(): Promise<void> {
  console.log(`one process, with a queue: ${summary(await load(1))}`)
  const redis = await startRedis()
  try {
    console.log(`four processes, with a limiter: ${summary(await load(4, redis.url))}`)
  } finally {
    redis.stop()
  }
}

void main()
