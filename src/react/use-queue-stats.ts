import { useMemo, useSyncExternalStore } from 'react'
import { InvalidOptions, type Queue, type QueueStats } from '../index'
import { withMethods } from '../options/settings'
import { mismatch } from '../show'
import { throttled } from './throttle'

type Watchable = Pick<Queue, 'stats' | 'watchStats'>

const watchable = withMethods<Watchable>('a queue or a worker pool', 'stats', 'watchStats')

const NO_WORK = {
  waiting: 0,
  running: 0,
  abandoned: 0,
  succeeded: 0,
  failed: 0,
  timedOut: 0,
  cancelled: 0,
  refused: 0,
  full: false
}

/**
 * The counts of a queue or a worker pool, kept up to date with a render at most every 50 ms. It needs no provider.
 * On the server, and while hydrating, the counts are 0.
 *
 * @example
 * const { waiting, running } = useQueueStats(api)
 */
export function useQueueStats(queue: Pick<Queue, 'stats' | 'watchStats'>): QueueStats {
  const { subscribe, current, onServer } = useMemo(() => sourceFor(queue), [queue])
  return useSyncExternalStore(subscribe, current, onServer)
}

function sourceFor(queue: Watchable) {
  if (!watchable.is(queue)) throw new InvalidOptions([mismatch('useQueueStats', watchable.name, queue)])
  let last = queue.stats()
  // The server's queue counts the work of other visitors, which the browser's could never match.
  const unused: QueueStats = { ...last, ...NO_WORK }
  return {
    subscribe(listener: () => void): () => void {
      const notices = throttled(listener)
      const unsubscribe = queue.watchStats(notices.call)()
      return () => {
        unsubscribe()
        notices.stop()
      }
    },
    current(): QueueStats {
      const stats = queue.stats()
      if (Object.entries(stats).some(([name, value]) => value !== Reflect.get(last, name))) last = stats
      return last
    },
    onServer: (): QueueStats => unused
  }
}
