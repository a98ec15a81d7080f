import { useEffect } from 'react'
import { InvalidOptions, type Queue, type QueueStats } from '../index'
import { withMethods } from '../options/settings'
import { mismatch } from '../show'
import { Board } from './board'
import { useBoard } from './use-board'

type Watchable = Pick<Queue, 'stats' | 'watchStats' | 'initialConcurrency'>

const watchable = withMethods<Watchable>('a queue or a worker pool', 'stats', 'watchStats')

const STATS = 'stats'

/** The server's queue has other visitors' work, and its own pauses and limits, which the browser's could not match. */
const UNUSED = {
  waiting: 0,
  running: 0,
  abandoned: 0,
  succeeded: 0,
  failed: 0,
  timedOut: 0,
  cancelled: 0,
  refused: 0,
  paused: false,
  full: false,
  closed: false
}

/**
 * The counts of a queue or a worker pool, kept up to date with a render at most every 50 ms. It needs no provider.
 * On the server, and while hydrating, the counts are 0, `concurrency` is what the queue was made with, and it is neither
 * paused nor closed.
 * Under a provider with `batch`, the queue's jobs are batches, so those are what it counts.
 *
 * @example
 * const { waiting, running } = useQueueStats(api)
 */
export function useQueueStats(queue: Pick<Queue, 'stats' | 'watchStats'>): QueueStats {
  const source = sourceFor(queue)
  source.refresh()
  useEffect(() => source.watch(), [source])
  return useBoard(source.board, source.table, STATS, source.onServer) as QueueStats
}

const isSame = (a: QueueStats, b: QueueStats): boolean =>
  Object.keys({ ...a, ...b }).every((name) => Reflect.get(a, name) === Reflect.get(b, name))

/** One for each queue, so that all its readers show the same counts. */
class Source {
  readonly board = new Board()
  readonly table = this.board.addTable<QueueStats>()
  readonly onServer: QueueStats
  private last: QueueStats
  private watchers = 0
  private unwatch: (() => void) | undefined = undefined

  constructor(private readonly queue: Watchable) {
    this.last = queue.stats()
    this.onServer = { ...UNUSED, concurrency: queue.initialConcurrency ?? this.last.concurrency }
    this.table.post(STATS, this.last)
  }

  refresh(): void {
    const stats = this.queue.stats()
    if (!isSame(stats, this.last)) this.table.post(STATS, (this.last = stats))
  }

  watch(): () => void {
    if (this.watchers++ === 0) this.unwatch = this.queue.watchStats(() => this.refresh())()
    this.refresh()
    return () => {
      if (--this.watchers === 0) this.unwatch?.()
    }
  }
}

const sources = new WeakMap<Watchable, Source>()

function sourceFor(queue: Watchable): Source {
  if (!watchable.is(queue)) throw new InvalidOptions([mismatch('useQueueStats', watchable.name, queue)])
  const source = sources.get(queue) ?? new Source(queue)
  sources.set(queue, source)
  return source
}
