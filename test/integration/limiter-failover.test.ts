// A real Cluster and a real Sentinel, each through a change of primary.
import type * as R from 'fp-ts-scheduler/redis'
import * as S from 'fp-ts-scheduler'
import { brief, range, valueOf } from '../support'
import { eventually, Fleet, instant } from './limiter/fleet'
import { freePort, type RedisServer } from './redis/server'

const fleet = new Fleet()
const limits = { concurrency: 1, lease: '3s', perGroup: { rate: { limit: 1000, per: '1s' } } } as const

const isPrimary = async ({ admin }: RedisServer) => /role:master/.test(await admin.info('replication'))

async function caughtUp({ admin }: RedisServer): Promise<void> {
  await admin.publish('anything', 'to replicate')
  await eventually(async () => /state=online/.test(await admin.info('replication')))
}

async function survives(connection: R.Connection, failOver: () => Promise<unknown>, replica: RedisServer) {
  const limiters = range(2).map(() => fleet.limiter({ ...limits, connection }))
  const [one, other] = limiters
  const toAndFro = S.traverse((n: number) => limiters[n % 2].runWith({ group: n % 3 })(instant))(range(100))
  // By the poll alone this would take 50 seconds.
  await valueOf(S.withTimeout('20s')(toAndFro))
  const { result } = await fleet.occupy(one, 'a')
  const waiting = other.run(instant)()
  await fleet.counts(other, 1, 1)
  await failOver()
  await eventually(() => isPrimary(replica))
  await replica.admin.config('RESETSTAT')
  await eventually(async () => /cmdstat_eval/.test(await replica.admin.info('commandstats')))
  fleet.tasks.end('a')
  expect([brief(await result), (await waiting)._tag]).toEqual(['a', 'Right'])
  await valueOf(S.withTimeout('20s')(toAndFro))
}

test('Cluster', async () => {
  const cluster = (node: RedisServer, ...args: Array<string | number>) => node.admin.call('cluster', ...args)
  const nodes: RedisServer[] = []
  for (const _ of range(3)) {
    const bus = await freePort()
    const node = await fleet.otherServer({
      'cluster-enabled': 'yes',
      'cluster-port': bus,
      'cluster-node-timeout': 60_000
    })
    await cluster(node, 'set-config-epoch', nodes.length + 1)
    for (const other of nodes) await cluster(other, 'meet', '127.0.0.1', node.connection.port, bus)
    nodes.push(node)
  }
  const [primary, seed, replica] = nodes
  const slot = Number(await cluster(primary, 'keyslot', fleet.name))
  await cluster(primary, 'addslots', slot)
  await cluster(seed, 'addslotsrange', 0, slot - 1, slot + 1, 16_383)
  for (const node of nodes) await eventually(async () => /cluster_state:ok/.test(`${await cluster(node, 'info')}`))
  await cluster(replica, 'replicate', `${await cluster(primary, 'myid')}`)
  await caughtUp(primary)
  await survives({ cluster: [seed.connection] }, () => cluster(replica, 'failover', 'takeover'), replica)
})

test('Sentinel', async () => {
  const [primary, replica] = [await fleet.otherServer(), await fleet.otherServer()]
  await replica.admin.replicaof('127.0.0.1', primary.connection.port)
  await caughtUp(primary)
  const sentinel = await fleet.otherServer({}, `sentinel monitor main 127.0.0.1 ${primary.connection.port} 1\n`)
  const ask = (...args: string[]) => sentinel.admin.call('sentinel', ...args, 'main')
  await eventually(async () => /master-link-status,ok/.test(`${await ask('replicas')}`))
  const failOver = () => eventually(() => ask('failover').catch(() => false))
  await survives({ sentinels: [sentinel.connection], name: 'main' }, failOver, replica)
})
