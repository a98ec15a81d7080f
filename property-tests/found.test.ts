// The smallest cases of faults that the laws have found, kept because a short run of the laws may miss them.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { onVirtualTime } from './virtual'

test('a job from startNext that is moved ahead of a flushed job does not block the queue', () =>
  onVirtualTime(async () => {
    const queue = S.unsafeMakeQueue()
    queue.fork(S.sleep(10), { key: 'a' })()
    queue.fork(TE.of('flushed'), { key: 'a' })()
    const flushed = queue.flush()
    queue.pause()
    queue.fork(TE.of('picked'))()
    const picked = queue.startNext()
    queue.rearrange((jobs) => jobs.reverse())()
    queue.resume()
    await Promise.all([flushed, picked])
  }))

test('a hole in an array of rates is refused', () => {
  expect(S.makeQueue({ rate: new Array<S.Rate>(1) })()).toMatchObject({ left: { _tag: 'InvalidOptions' } })
})
