// The smallest cases of faults that the laws have found, kept because a short run of the laws may miss them.
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { delay, onVirtualTime } from './virtual'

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

test.failing('a hole in an array of rates is refused', () => {
  expect(S.makeQueue({ rate: new Array<S.Rate>(1) })()).toMatchObject({ left: { _tag: 'InvalidOptions' } })
})

test.failing('a watcher of the stats hears that a queue is no longer full once its spacing has passed', () =>
  onVirtualTime(async () => {
    const queue = S.unsafeMakeQueue({ capacity: 0, spacing: 10 })
    let full = false
    const stop = queue.watchStats((stats) => void (full = stats.full))()
    await queue.run(TE.of(1))()
    await delay(20)
    stop()
    expect([queue.stats().full, full]).toEqual([false, false])
  })
)
