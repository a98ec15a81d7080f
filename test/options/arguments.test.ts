import { identity } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import { combinators, errorOf, generator, outcomes, seekers, timed, type Step } from '../support'

const bad = (value: unknown): never => value as never
const queue = S.unsafeMakeQueue()

describe('a bad argument gives InvalidOptions before any task starts', () => {
  const uses: Array<[string, (task: Step) => Step<unknown>, string]> = [
    ['withTimeout', S.withTimeout(0), 'timeout: expected a duration above 0'],
    ['sleep', () => S.sleep(NaN), 'sleep: expected a duration of 0 or more'],
    ['withSignal', S.withSignal(bad(undefined)), 'signal: expected an AbortSignal, but got undefined'],
    ['retry', S.retry({ attempts: 0 }), 'attempts: expected a whole number of at least 1'],
    ['retrying', (task) => S.retrying(bad({ atempts: 2 }))(() => task), 'did you mean "attempts"?'],
    ['backoff', S.retry({ delay: S.backoff({ base: 1, factor: 0 }) }), 'backoff: factor: expected a finite number'],
    ['some', (task) => S.some(bad({}))([task]), 'count: expected a whole number of at least 0, but got undefined'],
    ['every', (task) => S.every(bad(true) as S.Test<unknown>)([task]), 'test: expected a function, but got true'],
    ['trial', (task) => S.trial(bad({ args: 1 }))([{ task, test: () => true }]), 'args: expected an array, but got 1'],
    ['traverse', (task) => S.traverse(bad(null))([task]), 'f: expected a function, but got null'],
    ['partition', (task) => S.partition({ key: bad('id') })([task]), 'key: expected a function, but got "id"'],
    ['forEach', (task) => S.forEach(identity<Step>, bad({}))([task]), 'concurrency: expected a whole number'],
    ['a source', (task) => S.all()(bad(task)), 'source: expected an Iterable or an AsyncIterable, but got a function'],
    ['runWith', queue.runWith({ priority: NaN }), 'priority: expected a finite number, but got NaN'],
    ['fork', (task) => queue.fork(task, { cost: -1 })().result, 'cost: expected a finite number of 0 or more'],
    ['offer', (task) => queue.offer(task, bad({ key: {} })), 'key: expected a string or a finite number'],
    ['limit', (task) => S.limit(() => task, { concurrency: 0 })(), 'concurrency: expected a whole number']
  ]
  for (const [name, combinator] of [...combinators, ...seekers])
    uses.push([`a typo in ${name}`, (task) => combinator(bad({ concurrency: 1, spaceing: 1 }))([task]), '"spacing"?'])

  for (const [name, use, message] of uses)
    timed(name, async (work) => {
      const error = await errorOf(use(work.ok('a')))
      expect(error).toBeInstanceOf(S.InvalidOptions)
      expect(error).toMatchObject({ problems: [expect.stringContaining(message)] })
      expect(work.starts).toBe('')
    })
})

timed('bad limits leave a lazy source unread', async (work) => {
  const probe = generator(work.each('a'))
  expect(await outcomes(S.all({ concurrency: 0 })(probe.source))).toBe('!InvalidOptions@0')
  expect(probe.pulled).toBe(0)
})

timed('settings in text work wherever options do', async (work) => {
  const fromText = S.unsafeMakeQueue(bad({ concurrency: '1', timeout: '0.5 S' }))
  const limited = S.all(bad({ spacing: '1 sec' }))([work.ok('a'), fromText.run(work.ok('b', 900))])
  expect(await outcomes(limited)).toBe('!Timeout@1500')
})

type Make<A> = (given: never) => A

test.each<[string, Make<() => unknown>, Make<unknown>, unknown, RegExp]>([
  ['makeQueue', S.makeQueue, S.unsafeMakeQueue, { capacity: -1 }, /^capacity: /],
  ['makeBatcher', S.makeBatcher, S.unsafeMakeBatcher, { requestId: identity, resultId: identity }, /^resolve: /],
  ['makeWorkerPool', S.makeWorkerPool, S.unsafeMakeWorkerPool, [identity, 5], /^workers\[1\]: expected a function/]
])('%s gives a Left where its unsafe twin throws', (_, make, unsafeMake, given, message) => {
  const error = { _tag: 'InvalidOptions', message: expect.stringMatching(message) }
  expect(make(bad(given))()).toMatchObject({ left: error })
  expect(() => unsafeMake(bad(given))).toThrow(expect.objectContaining(error))
})

describe('a promise in place of a task is named', () => {
  const promise = bad(Promise.resolve(1))
  const uses: Record<string, Step<unknown>> = {
    run: queue.run(promise),
    limit: S.limit(() => promise, queue)(),
    withTimeout: S.withTimeout(1)(promise),
    retry: S.retry()(promise),
    traverse: S.traverse(() => promise)([1]),
    cancellable: S.cancellable(() => promise),
    scoped: S.scoped(() => promise),
    bracket: S.bracket(
      S.sleep(0),
      () => promise,
      () => S.sleep(0)
    ),
    pool: S.unsafeMakeWorkerPool([() => promise]).run(1),
    batcher: S.unsafeMakeBatcher({ resolve: () => promise, requestId: String, resultId: String }).run(1)
  }
  for (const [name, use] of Object.entries(uses))
    timed(name, async () => {
      expect(`${await errorOf(use)}`).toMatch(
        /^Defect: .*expected a TaskEither, but got a promise \(pass the task without/
      )
    })
})
