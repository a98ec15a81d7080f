import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as RTE from 'fp-ts/ReaderTaskEither'
import * as RA from 'fp-ts/ReadonlyArray'
import { PassThrough } from 'node:stream'
import { boom, brief, errorOf, explode, outcomes, range, timed, toArray, until, valueOf, Work } from '../support'
import { inBrowser, inNode } from './hosts'

// What the main entry point has besides combinators. Its classes and codecs start with a capital.
const NO_COMBINATORS = `isFault isQueueError onUnhandled backoff retryAfter byOrd byPriority lifo roundRobin roundRobinByCost chunk adaptConcurrency defineJob handle handleWith`

test('every combinator of the main entry point is here, and besides them only inQueue', () => {
  const isCombinator = (name) => !/^([A-Z]|make|unsafeMake)/.test(name) && !NO_COMBINATORS.split(' ').includes(name)
  expect(Object.keys(inNode.SR).sort()).toEqual([...Object.keys(inNode.S).filter(isCombinator), 'inQueue'].sort())
  expect(Object.keys(uses(inNode, explode)).sort()).toEqual(Object.keys(inNode.SR).sort())
})

const yes = () => true
const pending = new AbortController().signal

/** For each export, a reader that runs `one`, and what it gives if `one` gives `env`. */
const uses = ({ S, SR }, one) => ({
  withTimeout: [SR.withTimeout(100)(one), 'env'],
  withIdleTimeout: [SR.withIdleTimeout(100)(() => one), 'env'],
  withTaskGroup: [SR.withTaskGroup()((tasks) => () => tasks.fork(one)().result), 'env'],
  retry: [SR.retry()(one), 'env'],
  retrying: [SR.retrying()((attempt) => (attempt < 2 ? RTE.left('again') : one)), 'env'],
  repeat: [SR.repeat({ until: (value) => value === 'env' })(one), 'env'],
  share: [SR.share(() => one)(), 'env'],
  withSignal: [SR.withSignal(pending)(one), 'env'],
  uncancellable: [SR.uncancellable(one), 'env'],
  bracket: [
    SR.bracket(
      RTE.ask(),
      () => one,
      (held) => (env) => RTE.fromPredicate(() => held === env, String)(1)(env)
    ),
    'env'
  ],
  scoped: [SR.scoped((bind) => pipe(bind(one), RTE.map(String))), 'env'],
  sleep: [SR.sleep(20), 'undefined'],
  cancellable: [SR.cancellable(() => one), 'env'],
  fromPromise: [SR.fromPromise((signal, env) => S.withSignal(signal)(one(env))(), String), 'env'],
  fromCallback: [
    SR.fromCallback((done, signal, env) => S.withSignal(signal)(one(env))().then((result) => done(null, result))),
    'env'
  ],
  labelled: [SR.labelled('label')(one), 'env'],
  mapFault: [SR.mapFault(String)(one), 'env'],
  mapQueueError: [SR.mapQueueError(String)(one), 'env'],
  catchTag: [SR.catchTag('Db', () => one)(RTE.left({ _tag: 'Db' })), 'env'],
  all: [SR.all()({ one }), '{one:env}'],
  allSettled: [SR.allSettled()([RTE.left('no'), one]), '[!no env]'],
  traverse: [SR.traverse(() => one)([1]), '[env]'],
  partition: [SR.partition({ key: (item) => Number(item === one) })([one]), '{left:[] right:[env]}'],
  forEach: [SR.forEach(() => one, { concurrency: 1 })([1]), '{succeeded:1 failed:0 duration:20}'],
  stream: [(env) => () => toArray(SR.stream(() => one, { concurrency: 1 })([1])(env)).then(E.right), '[env]'],
  getApplicative: [RA.sequence(SR.getApplicative())([one]), '[env]'],
  race: [SR.race()(new Set([one])), 'env'],
  any: [SR.any()([RTE.left('no'), one]), 'env'],
  some: [SR.some({ count: 1 })({ [Symbol.iterator]: () => [one].values() }), '[env]'],
  every: [SR.every((value) => value === 'env')([one]), 'true'],
  trial: [SR.trial()([{ task: one, test: (value) => value !== 'env' }]), '{passed:false failedIndex:0 value:env}'],
  inQueue: [SR.inQueue(S.unsafeMakeQueue())(one), 'env'],
  limit: [SR.limit(() => one, { concurrency: 1 })(), 'env']
})

describe.each([
  ['in Node', inNode],
  ['in a browser', inBrowser]
])('%s', (_, host) => {
  for (const name of Object.keys(uses(host, explode)))
    timed(`${name} passes on the environment and the scope`, async () => {
      const work = new Work(host.S)
      const [reader, expected] = uses(host, (env) => work.polite(env, 20))[name]
      const task = reader('env')
      expect(work.starts).toBe('')
      expect(await outcomes(task)).toBe(`${expected}@20`)
      expect(await outcomes(host.S.withTimeout(5)(task))).toBe('!Timeout@25')
      expect(work.aborts).toBe(name === 'sleep' || name === 'uncancellable' ? '' : 'env@25')
      await until(50)
    })

  timed("fp-ts's own reader operators carry the scope only in Node", async () => {
    const work = new Work(host.S)
    await outcomes(pipe((env) => work.polite(env, 20), RTE.map(String), host.SR.withTimeout(5))('env'))
    expect(work.aborts).toBe(host === inNode ? 'env@5' : '')
  })
})

const { S, SR } = inNode

timed('inQueue finds its queue in each environment, and gives it the options', async (work) => {
  const [first, second] = [S.unsafeMakeQueue(), S.unsafeMakeQueue()]
  const job = pipe(
    ({ name }) => work.ok(name, 10),
    SR.inQueue(({ queue }) => queue, { key: 'one' })
  )
  const envs = [
    { name: 'a', queue: first },
    { name: 'b', queue: first },
    { name: 'c', queue: second }
  ]
  expect(await outcomes(...envs.map(job))).toBe('a@10 b@20 c@10')
})

timed("limit has one queue for all environments, and a job's data is the call's arguments", async (work) => {
  const send = SR.limit((ms) => (name) => work.ok(name, ms), {
    concurrency: 1,
    discipline: S.roundRobin((job) => job.data[0])
  })
  expect(await outcomes(send(10)('a'), send(10)('b'), send(10)('c'), send(5)('d'))).toBe('a@10 b@20 c@35 d@25')
})

timed('a composed value is one run, of any depth', async (work) => {
  const F = SR.getApplicative({ concurrency: 1 })
  const nested = RA.traverse(F)(RA.traverse(F)((name) => (ms) => work.ok(name, ms)))([['a', 'b'], ['c']])
  expect(await outcomes(nested(10))).toBe('[[a b] [c]]@30')
  const deep = range(20_000).reduce((sum) => F.map(sum, (n) => n + 1), RTE.ask())
  expect(await valueOf(deep(1))).toBe(20_001)
})

test('a collection has its total, and a lazy source is read as slots come free', async () => {
  const totals = []
  await SR.all({ onProgress: ({ total }) => void totals.push(total.value) })([RTE.ask(), RTE.ask()])(0)()
  expect(totals).toEqual([2, 2])

  const seen = []
  async function* endless() {
    try {
      for (let index = 0; ; index++) yield (seen.push(index), index < 2 ? RTE.left('no') : RTE.ask())
    } finally {
      seen.push('closed')
    }
  }
  expect(await valueOf(SR.any({ concurrency: 1 })(endless())('env'))).toBe('env')
  await new Promise(setImmediate)
  expect(seen).toEqual([0, 1, 2, 'closed'])
})

test('a used-up generator is refused, so that a retry does not succeed without doing its work', async () => {
  const error = await errorOf(pipe([RTE.left('no')].values(), SR.all(), SR.retry())('env'))
  expect(error).toMatchObject({ _tag: 'InvalidOptions', message: expect.stringContaining('used up') })
})

test('a stream that has stalled is destroyed once there is an answer', async () => {
  const readers = new PassThrough({ objectMode: true })
  const reported = jest.fn()
  const stopListening = S.onUnhandled(reported)()
  readers.write(() => S.sleep(1))
  await valueOf(SR.race()(readers)('env'))
  for (let turn = 0; turn < 3; turn++) await new Promise(setImmediate)
  stopListening()
  expect([readers.destroyed, reported.mock.calls]).toEqual([true, []])
})

test('a web stream that is not iterable is a source, of tasks and of readers', async () => {
  function streamOf(item) {
    const stream = ReadableStream.from([item])
    return { [Symbol.toStringTag]: 'ReadableStream', getReader: () => stream.getReader() }
  }
  expect(await valueOf(S.all()(streamOf(RTE.ask()(1))))).toEqual([1])
  expect(await valueOf(SR.all()(streamOf(RTE.ask()))(2))).toEqual([2])
})

describe.each([
  ['the default key', undefined],
  ['a key of its own', (id) => id]
])('share, with %s,', (_, key) => {
  timed('shares and forgets within an environment, and never between two', async (work) => {
    const load = SR.share((id) => (env) => work.ok(`${env.user ?? env}${id}`, 10), { key, keepFor: 100 })
    const [a, b] = [{ user: 'a' }, { user: 'b' }]
    expect(
      await outcomes(load(1)(a), load(1)(a), load(1)(b), load(2)(a), load(1)('c'), load(1)('c'), load(1)('d'))
    ).toBe('a1@10 a1@10 b1@10 a2@10 c1@10 c1@10 d1@10')
    load.forget(1)(a)()
    expect(await outcomes(load(1)(a), load(1)(b))).toBe('a1@20 b1@10')
    expect(work.order).toBe('a1 b1 a2 c1 d1 a1')
    await until(200)
  })
})

test.each([
  ['a reader', SR.withTimeout(100)(explode)],
  ['a field', SR.all()({ explode })],
  ['a function that makes readers', SR.traverse(explode)([1])],
  ['the choice of a queue', SR.inQueue(explode)(RTE.ask())]
])('a throw in %s gives a Defect', async (_, reader) => {
  expect(await errorOf(reader('env'))).toMatchObject({ _tag: 'Defect', cause: boom })
})

test.each([
  [SR.retry()(async () => E.right(1)), 'Defect', 'expected a ReaderTaskEither, but got a function (lift a TaskEither'],
  [SR.all()([1]), 'Defect', 'expected a ReaderTaskEither, but got 1'],
  [SR.all()(1), 'InvalidOptions', 'source: expected'],
  [SR.traverse('f')([1]), 'InvalidOptions', 'f: expected a function'],
  [SR.trial()([{ test: yes }]), 'InvalidOptions', 'cases[0].task: expected'],
  [SR.inQueue((env) => env.queue)(RTE.ask()), 'InvalidOptions', 'queue: expected a queue, but got undefined'],
  [SR.limit(RTE.right, { concurrency: 0 })(1), 'InvalidOptions', 'concurrency: expected']
])('bad input is named: %#', async (reader, tag, message) => {
  const result = await reader({})()
  expect([brief(result), result.left.message]).toEqual([`!${tag}`, expect.stringContaining(message)])
})

test('a Map is a source of its entries', async () =>
  expect(await inNode.SR.traverse(([key, value]) => RTE.right(key + value))(new Map([['a', 'b']]))('env')()).toEqual(
    E.right(['ab'])
  ))
