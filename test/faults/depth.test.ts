import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { outcomes, range, timed, type Step } from '../support'

const DEPTH = Number(process.env.MANY ?? 3000)

describe.each<[string, (task: Step<unknown>) => Step<unknown>]>([
  ['race', (task) => S.race()([task])],
  ['withTimeout', S.withTimeout(Infinity)],
  ['retry', S.retry()],
  ['a queue', (task) => S.unsafeMakeQueue().run(task)],
  ['a queue that awaits leftovers', (task) => S.unsafeMakeQueue({ awaitLeftovers: true }).run(task)],
  ['a signal of its own', (task) => S.cancellable((signal) => S.withSignal(signal)(task))],
  ['a breaker', S.unsafeMakeBreaker({ openFor: 1 }).run]
])('nested deeply in %s', (_, wrap) => {
  const nest = (task: Step<unknown>) => range(DEPTH).reduce(wrap, task)

  timed('a task succeeds, or is cancelled', async (work) => {
    expect(await outcomes(nest(work.ok('a')), S.withTimeout(5)(nest(work.polite('b'))))).toBe('a@0 !Timeout@5')
    expect(work.aborts).toBe('b@5')
  })
})

timed('a watcher that adds a job is not re-entered', async () => {
  const { fork, watchStats, onIdle, stats } = S.unsafeMakeQueue({ concurrency: 1 })
  let added = 0
  watchStats(() => added++ < DEPTH && fork(TE.right(1))())()
  fork(TE.right(1))()
  await onIdle()
  expect(stats().succeeded).toBe(DEPTH + 1)
})
