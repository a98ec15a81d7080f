// Release 1.1 beside today's build, in one process. They need not share scopes, but neither may harm the other.
import { setTimeout as wait } from 'node:timers/promises'
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as Today from 'fp-ts-scheduler'
import { buildOf } from './redis/released'

const Released = buildOf('9e26612').S

describe.each([
  ['1.1 around today', Released, Today],
  ['today around 1.1', Today, Released]
])('%s', (_, Outer, Inner) => {
  test("a cancellation reaches no clean-up, forked job or shared run of the other's", async () => {
    const stop = new AbortController()
    const later = new Promise((resolve) => stop.signal.addEventListener('abort', resolve)).then(() => wait(1))
    const step = (name: string) => () => later.then(Outer.cancellable(() => TE.right(name)))
    const shared = Inner.share(() => step('shared run'))()
    let results: Array<Promise<unknown>> = []
    const release = jest.fn(step('release'))
    function work() {
      const bracketed = Inner.bracket(
        TE.right(0),
        () => () => later.then(E.right),
        () => release
      )()
      const released = bracketed.then(() => release.mock.results[0].value)
      results = [Inner.unsafeMakeQueue().fork(step('forked job'))().result(), released, shared()]
      return bracketed
    }
    void Outer.withSignal(stop.signal)(work)()
    stop.abort()
    expect(await Promise.all(results)).toEqual(['forked job', 'release', 'shared run'].map(E.right))
  })

  test("isFault knows the other's errors", async () => {
    const errors = [await Outer.sleep(-1)(), await Outer.withTimeout(1)(Outer.sleep('1h'))()].map(({ left }) => left)
    expect([errors.map(Inner.isFault), errors.map(Inner.isQueueError)]).toEqual([
      [true, false],
      [true, true]
    ])
  })
})
