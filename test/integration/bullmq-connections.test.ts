// TLS, and the ways to write a connection's settings.
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import type * as B from 'fp-ts-scheduler/bullmq'
import { Steps } from '../jobs/contract'
import { step } from '../jobs/definitions'
import { errorOf, valueOf, wait } from '../support'
import { freePort, type RedisServer } from './redis/server'
import { eventually, nap, Site } from './redis/site'

const site = new Site({ appendonly: 'no' })

async function runsThroughAReconnection(connection: B.Connection, { admin }: RedisServer = site.server): Promise<void> {
  const shared = { connection, lanes: 1, requestTimeout: '1m' } as const
  await site.worker({ ...shared, handlers: [new Steps().handler], lockDuration: '2s' })
  const jobs = site.dispatcher(shared)
  await valueOf(jobs.run(step, 'before'))
  for (const type of ['normal', 'pubsub']) await admin.call('client', 'kill', 'type', type)
  expect(await jobs.run(step, 'after', { key: 1 })()).toEqual(E.right('after'))
}

test('numbers and flags in a URL are read as such', () =>
  runsThroughAReconnection(
    `${site.server.url}/1?connectTimeout=20000&keepAlive=1000&protocol=2&family=4&tls=false&noDelay=0&enableReadyCheck=false`
  ))

test('settings are read from getters, and may be text or Infinity', () => {
  class Settings {
    get host() {
      return site.server.connection.host
    }
    get port() {
      return site.server.connection.port
    }
    connectTimeout = Infinity
    keepAlive = Infinity
    disconnectTimeout = '100' as never
    reconnectOnError = false as never
  }
  return runsThroughAReconnection(new Settings())
})

test('a callback that throws is reported, and the connection goes on', async () => {
  const retryStrategy = () => {
    throw new Error('no delay')
  }
  await runsThroughAReconnection({ ...site.server.connection, retryStrategy })
  await site.heard('threw: no delay')
})

describe('over TLS', () => {
  const folder = mkdtempSync(join(tmpdir(), 'tls-'))
  const [certFile, keyFile] = ['cert.pem', 'key.pem'].map((name) => join(folder, name))
  let tls: { ca: Buffer; cert: Buffer; key: Buffer }

  // One certificate that signs itself serves as the authority, the server's and the client's.
  beforeAll(() => {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test'
    const files = ['-addext', 'subjectAltName=IP:127.0.0.1', '-out', certFile, '-keyout', keyFile]
    execFileSync('openssl', [...request.split(' '), ...files], { stdio: 'pipe' })
    tls = { ca: readFileSync(certFile), cert: readFileSync(certFile), key: readFileSync(keyFile) }
  })
  afterAll(() => rmSync(folder, { recursive: true }))

  async function secured(checksClients: 'yes' | 'no') {
    const port = await freePort()
    const files = { 'tls-cert-file': certFile, 'tls-key-file': keyFile, 'tls-ca-cert-file': certFile }
    const server = await site.otherServer({
      appendonly: 'no',
      'tls-port': port,
      'tls-auth-clients': checksClients,
      ...files
    })
    return { server, host: '127.0.0.1', port, url: `rediss://127.0.0.1:${port}` }
  }

  test('jobs run with a client certificate, on every connection', async () => {
    const { server, host, port } = await secured('yes')
    await runsThroughAReconnection({ host, port, tls }, server)
    const addresses = async () =>
      `${await server.admin.call('client', 'list')}`.split(`laddr=${host}:${port} `).length - 1
    // The worker has one for commands, one to listen on and one for each of its two queues. The dispatcher has two.
    await eventually(async () => (await addresses()) === 6)
  })

  test('a rediss:// URL works in a process that trusts the authority, and is refused by name in one that does not', async () => {
    const { host, port, url } = await secured('no')
    await site.workerProcess({ connection: url }, { NODE_EXTRA_CA_CERTS: certFile })
    const trusting = site.dispatcher({ connection: { host, port, tls: { ca: tls.ca } } })
    expect(await trusting.run(nap, { n: 2, ms: 0 })()).toEqual(E.right(4))
    const wary = site.dispatcher({ connection: url, requestTimeout: 1000 })
    await site.heard('self-signed certificate')
    expect(`${await errorOf(wary.submit(step, 'a'))}`).toMatch(/self-signed certificate.*nothing was sent/)
  })

  test('a worker that closes in the middle of a handshake still stops its jobs', async () => {
    const { server, port } = await secured('no')
    const proxy = await site.proxy()
    proxy.target = port
    const steps = new Steps()
    const connection = { ...proxy.connection, tls }
    const worker = await site.worker({ connection, handlers: [steps.handler], closeTimeout: 300, requestTimeout: 1000 })
    await valueOf(site.dispatcher({ connection: server.connection }).submit(step, 'slow'))
    await steps.seen('slow')
    proxy.gate = () => wait(200)
    await server.admin.call('client', 'kill', 'type', 'normal')
    await eventually(() => proxy.passages.slice(3).filter(({ sent }) => sent !== '').length >= 3)
    await worker.close()
    expect(steps.log).toEqual(['slow', 'abort slow'])
  })

  test('closing in the middle of a handshake that fails throws nothing', async () => {
    const { host, port } = await secured('no')
    const secure = { host, port, tls: {} }
    const script = `
      const { unsafeMakeDispatcher } = require('fp-ts-scheduler/bullmq')
      const { setImmediate } = require('node:timers/promises')
      for (let round = 0; round < 40; round++) {
        const jobs = unsafeMakeDispatcher({ connection: ${JSON.stringify(secure)}, queue: 'q', onError() {} })
        for (let turn = 0; turn < round % 8; turn++) await setImmediate()
        await jobs.close()
      }`
    const { status, stderr } = spawnSync(process.execPath, ['-e', `(async () => {${script}})()`], { encoding: 'utf8' })
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' })
  })
})
