import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { identity } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { range } from '../support'

setFlagsFromString('--expose-gc')
const collect: () => void = runInNewContext('gc')

test('a batcher lets go of the ids of requests that were answered or cancelled', async () => {
  const { run, flush } = S.unsafeMakeBatcher({
    resolve: TE.right<never, object[]>,
    requestId: identity,
    resultId: identity
  })
  const controller = new AbortController()
  const refs = range(100).map((n) => {
    const id = {}
    void (n % 2 === 0 ? run(id) : S.withSignal(controller.signal)(run(id)))()
    return new WeakRef(id)
  })
  controller.abort('stop')
  await flush()
  await new Promise(setImmediate)
  collect()
  // The engine may hold on to a few while it compiles.
  expect(refs.filter((ref) => ref.deref() !== undefined).length).toBeLessThan(10)
  await flush()
})
