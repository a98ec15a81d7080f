// Three real nodes, each with a third of the slots.
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { dispatcherContract, Steps } from '../jobs/contract'
import { step } from '../jobs/definitions'
import { operationsContract } from '../jobs/operations'
import { brief, range, valueOf, wait } from '../support'
import { RedisServer } from './redis/server'
import { eventually, Site } from './redis/site'

const SLOTS = 16_384

const site = new Site({ appendonly: 'no' })
const nodes: RedisServer[] = []
const connection = () => ({ cluster: nodes.slice(0, 2).map((node) => node.connection) })
const cluster = (node: RedisServer, ...args: Array<string | number>) => node.admin.call('cluster', ...args)

async function addNode(): Promise<RedisServer> {
  const node = await RedisServer.start({
    appendonly: 'no',
    'cluster-enabled': 'yes',
    'cluster-node-timeout': 60_000
  })
  for (const other of nodes) await cluster(other, 'meet', '127.0.0.1', node.connection.port)
  nodes.push(node)
  return node
}

const formed = () =>
  eventually(async () => {
    const views = await Promise.all(
      nodes.map(async (node) => `${await cluster(node, 'info')}${await cluster(node, 'nodes')}`)
    )
    return views.every(
      (view) =>
        view.includes('cluster_state:ok') && view.includes(`known_nodes:${nodes.length}`) && !view.includes('handshake')
    )
  })

beforeAll(async () => {
  for (const third of range(3)) {
    const [from, to] = [third, third + 1].map((edge) => Math.floor((SLOTS * edge) / 3))
    await cluster(await addNode(), 'addslots', ...range(to - from).map((n) => from + n))
  }
  await formed()
})
afterAll(() => Promise.all(nodes.map((node) => node.stop())))

dispatcherContract(site.harness(connection))
operationsContract(site.harness(connection))

test('queues spread over the nodes, each on one, and a prefix with braces decides for itself', async () => {
  const holders = async (pattern: string) =>
    (await Promise.all(nodes.map(({ admin }) => admin.keys(pattern)))).filter((keys) => keys.length > 0).length
  for (const queue of ['a', 'b', 'c'])
    for (const prefix of ['spread', '{one}']) {
      const jobs = site.dispatcher({ connection: connection(), queue, prefix, lanes: 2 })
      await valueOf(jobs.submitAll(step, ['x', 'y'], (_, key) => ({ key })))
      await valueOf(jobs.schedule(step, 'z', { id: 's', every: '1h' }))
    }
  expect(await Promise.all(['spread:*', 'spread:{a}:*', '{one}:*'].map(holders))).toEqual([3, 1, 1])
})

test('while the slot of a queue moves under load, every call gets its true answer and every job runs once', async () => {
  // "c" is in the second third.
  const [, from, to] = nodes
  const shared = { connection: connection(), queue: 'c', prefix: 'moving', lanes: 2, requestTimeout: '1m' } as const
  const steps = new Steps()
  await site.worker({ ...shared, handlers: [steps.handler] })
  const jobs = site.dispatcher(shared)
  const [sent, wrong]: string[][] = [[], []]
  let isMoving = true
  async function expectOf(task: () => Promise<E.Either<unknown, unknown>>, expected: string): Promise<void> {
    const result = await task()
    if (brief(result) !== expected) wrong.push(`${expected}: ${E.toUnion(result)}`)
  }
  async function load(client: number): Promise<void> {
    for (let n = 0; isMoving; n++) {
      const id = `${client}-${n}`
      sent.push(id)
      await expectOf(jobs.run(step, id, { id, key: client % 2 ? client : undefined }), id)
      await expectOf(jobs.result(step, id), id)
      await expectOf(jobs.submit(step, 'never', { id: `late ${id}`, delay: '1h' }), `late ${id}`)
      await expectOf(jobs.cancel(step, `late ${id}`), 'true')
    }
  }
  const loads = range(8).map(load)
  await eventually(() => sent.length > 40)

  // As redis-cli does it, but slowly, so that the keys are split between the nodes for a while.
  const slot = Number(await cluster(from, 'keyslot', 'c'))
  const [fromId, toId] = (await Promise.all([from, to].map((node) => cluster(node, 'myid')))) as string[]
  await cluster(to, 'setslot', slot, 'importing', fromId)
  await cluster(from, 'setslot', slot, 'migrating', toId)
  const perStep = Math.ceil(Number(await cluster(from, 'countkeysinslot', slot)) / 10)
  for (let keys; (keys = (await cluster(from, 'getkeysinslot', slot, perStep)) as string[]).length > 0;) {
    await from.admin.call('migrate', '127.0.0.1', to.connection.port, '', 0, 5000, 'keys', ...keys)
    loads.push(...sent.slice(0, 8).map((id) => expectOf(jobs.result(step, id), id)))
    await wait(50)
  }
  for (const node of [to, from, nodes[0]]) await cluster(node, 'setslot', slot, 'node', toId)
  const sentByThen = sent.length
  await eventually(() => sent.length > sentByThen + 40)
  isMoving = false
  await Promise.all(loads)

  expect([wrong, await from.admin.keys('moving:*')]).toEqual([[], []])
  expect([...steps.log].sort()).toEqual([...sent].sort())
  expect(await valueOf(jobs.counts)).toMatchObject({ succeeded: sent.length, failed: sent.length, delayed: 0 })
})

test('when the node of a queue freezes and its replica takes over, no accepted job is lost and work goes on', async () => {
  // "b" is in the first third.
  const [primary] = nodes
  const replica = await addNode()
  await formed()
  await cluster(replica, 'replicate', `${await cluster(primary, 'myid')}`)
  await eventually(async () => /master_link_status:up/.test(await replica.admin.info('replication')))

  const shared = { connection: connection(), queue: 'b', requestTimeout: '1m' } as const
  const names = range(20).map(String)
  const ids = await valueOf(site.dispatcher({ ...shared, replicas: 1 }).submitAll(step, names, { delay: '1s' }))
  expect(await replica.admin.keys('bull:{b}:b:job.*')).toHaveLength(20)
  await site.worker({ ...shared, handlers: [new Steps().handler], lockDuration: '2s' })
  const jobs = site.dispatcher(shared)
  await valueOf(jobs.counts)
  primary.freeze(true)
  await cluster(replica, 'failover', 'takeover')
  await eventually(async () => E.isRight(await jobs.run(step, 'after')()))
  expect(await valueOf(S.traverse((id: string) => jobs.result(step, id))(ids))).toEqual(names)
  await site.heard('Redis has gone silent')
})
