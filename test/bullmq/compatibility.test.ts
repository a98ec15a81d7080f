// Other releases of BullMQ, made by changing the modules of the one that is installed.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { incompatibility, SUPPORTED } from '../../src/bullmq/internals/compatibility'
import { commandsFor } from '../../src/bullmq/internals/rights'

const inProject = (path: string) => readFileSync(join(__dirname, '../..', path), 'utf8')

/** What a dispatcher and a worker say. The connection is never opened, as ioredis is replaced. */
async function refusalsAfter(change: (bullmq: string) => void): Promise<string[]> {
  jest.resetModules()
  jest.doMock('ioredis', () => ({}))
  change('bullmq/dist/cjs')
  const B = jest.requireActual('fp-ts-scheduler/bullmq')
  const shared = { connection: 'redis://host', queue: 'q' }
  return [B.makeDispatcher(shared)(), await B.startWorker({ ...shared, handlers: [] })()].map(({ left }) => `${left}`)
}

const load = jest.requireActual

test.each<[string, (bullmq: string) => void]>([
  ['6.10.0', (bullmq) => (load(`${bullmq}/version`).version = '6.10.0')],
  ['6.5.4', (bullmq) => (load(`${bullmq}/version`).version = '6.5.4')],
  ['cannot be examined', (bullmq) => (load(`${bullmq}/classes/redis-connection`).RedisConnection = undefined)],
  ['lacks the script reprocessJob', (bullmq) => (load(`${bullmq}/scripts`).reprocessJob.name = 'redoJob')],
  [
    'lacks the field "defa" in the script moveToFinished',
    (bullmq) => {
      const script = load(`${bullmq}/scripts`).moveToFinished
      script.content = script.content.replaceAll('defa', 'other')
    }
  ],
  ['lacks RedisQueueBackend.execCommand', (bullmq) => delete load(bullmq).RedisQueueBackend.prototype.execCommand],
  ['lacks Worker.createJob', (bullmq) => delete load(bullmq).Worker.prototype.createJob]
])('a BullMQ that does not fit is refused at the start: %s', async (cause, change) => {
  for (const refusal of await refusalsAfter(change)) {
    expect(refusal).toContain('InvalidOptions: bullmq: expected a version in >=6.7.0 <6.10.0, but got')
    expect(refusal).toContain(cause)
  }
})

test('an ioredis without its queue of commands is refused at the start, by the limiter too', () => {
  jest.resetModules()
  jest.doMock('ioredis', () => ({ Redis: class {} }))
  const connection = 'redis://host'
  const dispatcher = load('fp-ts-scheduler/bullmq').makeDispatcher({ connection, queue: 'q' })()
  const limiter = load('fp-ts-scheduler/redis').makeLimiter({ connection, name: 'q' })()
  for (const { left } of [dispatcher, limiter])
    expect(`${left}`).toContain('InvalidOptions: ioredis: expected a version that has a commandQueue, such as 6.2')
})

test('the installed BullMQ fits, and the check admits the peer range', () => {
  expect(incompatibility()).toBeUndefined()
  expect(JSON.parse(inProject('package.json')).peerDependencies.bullmq).toBe(SUPPORTED.range)
  const [, from, to] = /^>=6\.(\d+)\.0 <6\.(\d+)\.0$/.exec(SUPPORTED.range)!.map(Number)
  for (let minor = 0; minor < 30; minor++)
    expect([minor, SUPPORTED.pattern.test(`6.${minor}.1`)]).toEqual([minor, minor >= from && minor < to])
})

test("the manual's rights cover all that BullMQ's scripts need", () => {
  incompatibility()
  const listed = /ACL SETUSER jobs on[^`]+/.exec(inProject('docs/bullmq-operations.md'))![0].match(/(?<=\+)\S+/g)
  for (const purpose of ['add', 'work', 'schedule', 'retry'] as const) {
    expect(commandsFor(purpose)).toEqual(expect.arrayContaining(['lpush', 'xadd', 'zadd']))
    expect(listed).toEqual(expect.arrayContaining(commandsFor(purpose)))
  }
})
