import { setImmediate } from 'node:timers/promises'
import { install } from '@sinonjs/fake-timers'
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'

export const SEED = Number(process.env.SEED ?? 20_260_101)

/** Numbers from 0 to 1 that depend on the seed alone. */
export function seeded(seed = SEED): () => number {
  let state = seed >>> 0
  return () => (state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32
}

export const succeedAfter = (ms: number): TE.TaskEither<unknown, void> => S.sleep(ms)
export const failAfter = (ms: number): TE.TaskEither<unknown, void> =>
  TE.flatMapEither(S.sleep(ms), () => E.left('broken'))

/** The events of a real queue that `script` feeds, in fake time. */
export async function record(options: S.QueueOptions, script: (queue: S.Queue) => void): Promise<S.QueueEvent[]> {
  const clock = install({ toFake: ['setTimeout', 'clearTimeout', 'performance'] })
  try {
    const queue = S.unsafeMakeQueue(options)
    const events: S.QueueEvent[] = []
    queue.subscribe((event) => events.push(event))()
    script(queue)
    // Not `runAllAsync`: under jsdom it waits for a real timer between any two fake ones.
    for (await setImmediate(); clock.countTimers() > 0; await setImmediate()) clock.next()
    return events
  } finally {
    clock.uninstall()
  }
}
