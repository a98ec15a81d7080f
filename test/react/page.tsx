import * as O from 'fp-ts/Option'
import type * as S from 'fp-ts-scheduler'
import { QueueProvider, useQueue, useQueueStats, useQueueStore, useRequest } from 'fp-ts-scheduler/react'
import { useEffect } from 'react'
import type { TaskEither } from 'fp-ts/TaskEither'

function Summary({ queue }: { queue: S.Queue }) {
  const { add } = useQueue()
  useEffect(() => void add(1)(), [add])
  const { succeeded, concurrency } = useQueueStats(queue)
  const first = O.isSome(useQueueStore(undefined, 1)) ? 'loaded' : 'loading'
  const { status } = useRequest(undefined, 1)
  return <p>{`${first}, ${status}, ${useQueueStore().size} stored, ${succeeded} done, ${concurrency} slots`}</p>
}

/** A page with every hook, for the server to render and the browser to hydrate. */
export const page = (queue: S.Queue, resolver: (id: number) => TaskEither<never, number>) => (
  <QueueProvider queue={queue} resolver={resolver}>
    <Summary queue={queue} />
  </QueueProvider>
)

export const SERVER_HTML = '<p>loading, idle, 0 stored, 0 done, 2 slots</p>'
