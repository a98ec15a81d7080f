import type { Either } from 'fp-ts/Either'
import type { IO } from 'fp-ts/IO'
import type { Option } from 'fp-ts/Option'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import {
  createQueueContext,
  QueueProvider,
  useQueue,
  useQueueStats,
  useQueueStore,
  useRequest
} from 'fp-ts-scheduler/react'
import { task, typeOf } from './expect'

interface User {
  readonly id: number
  readonly name: string
}
interface Search {
  readonly text: string
}
type Failure = 'http' | S.MissingResult | S.QueueError

declare const queue: S.Queue
declare const fetchUser: (id: number) => TE.TaskEither<'http', User>
declare const fetchUsers: (ids: ReadonlyArray<number>) => TE.TaskEither<'http', User[]>
declare const search: (search: Search) => TE.TaskEither<'http', User[]>

const Users = createQueueContext<number, 'http', User>('Users')
const Searches = createQueueContext<Search, 'http', User[]>('Searches')

export function Hooks() {
  const { add, ensure, clear } = useQueue(Users)
  task(add(1)).is<Failure, User>()
  task(ensure(1)).is<Failure, User>()
  task(S.traverse(add)([1, 2])).is<Failure, ReadonlyArray<User>>()
  typeOf(clear).is<IO<void>>()
  typeOf(useQueueStore(Users)).is<ReadonlyMap<S.Key, Either<Failure, User>>>()
  typeOf(useQueueStore(Users, 1)).is<Option<Either<Failure, User>>>()
  const request = useRequest(Users, 1)
  typeOf(request.status).is<'idle' | 'waiting' | 'running' | 'succeeded' | 'failed' | 'cancelled'>()
  typeOf(request.result).is<Option<Either<Failure, User>>>()
  typeOf(request.cancel).is<IO<void>>()
  typeOf(useRequest(undefined, 'a').result).is<Option<Either<unknown, unknown>>>()
  // @ts-expect-error an id is a string or a number
  useRequest(Searches, { text: 'a' })
  typeOf(useQueueStats(queue)).is<S.QueueStats>()
  task(useQueue().add('anything')).is<unknown, unknown>()
  // @ts-expect-error a request of the wrong type
  add('1')
  // @ts-expect-error the context decides the types
  useQueue<string, 'http', User>(Users)
  return <button onClick={add(1)} onDoubleClick={clear} />
}

export const accepted = [
  <QueueProvider context={Users} queue={queue} resolver={fetchUser} />,
  <QueueProvider context={Users} queue={queue} resolver={fetchUsers} batch={{ resultId: (user) => user.id }} />,
  <QueueProvider context={Searches} queue={queue} resolver={search} requestId={({ text }) => text} />,
  <QueueProvider context={Users} queue={queue} resolver={fetchUser} jobOptions={(id) => ({ priority: -id })} />,
  // A resolver may fail in fewer ways than the context allows, or with this library's errors.
  <QueueProvider context={Users} queue={queue} resolver={(id) => TE.right({ id, name: id.toFixed() })} />,
  <QueueProvider context={Users} queue={queue} resolver={(id) => S.withTimeout('1s')(fetchUser(id))} />,
  <QueueProvider
    context={Users}
    queue={queue}
    resolver={(ids) => TE.right(ids.map((id) => ({ id, name: id.toFixed() })))}
    batch={{ maxSize: 10, maxWait: '20ms', resultId: (user) => user.id }}
  />,
  <QueueProvider queue={queue} resolver={fetchUser} />,
  <QueueProvider queue={queue} resolver={fetchUsers} batch={{ resultId: (user) => user.id }} />
]

export const refused = [
  // @ts-expect-error the resolver of another context
  <QueueProvider context={Users} queue={queue} resolver={search} />,
  // @ts-expect-error an error that the context does not have
  <QueueProvider context={Users} queue={queue} resolver={() => TE.left('disk' as const)} />,
  // @ts-expect-error a result that lacks a field
  <QueueProvider context={Users} queue={queue} resolver={(id: number) => TE.right({ id })} />,
  // @ts-expect-error a resolver of batches, without batch
  <QueueProvider context={Users} queue={queue} resolver={fetchUsers} />,
  // @ts-expect-error batch, with a resolver of single requests
  <QueueProvider context={Users} queue={queue} resolver={fetchUser} batch={{ resultId: (user: User) => user.id }} />,
  // @ts-expect-error an option that no job has
  <QueueProvider context={Users} queue={queue} resolver={fetchUser} jobOptions={() => ({ concurrency: 1 })} />,
  // @ts-expect-error a batch needs resultId
  <QueueProvider context={Users} queue={queue} resolver={fetchUsers} batch={{ maxSize: 10 }} />,
  // @ts-expect-error requests that are objects need requestId
  <QueueProvider context={Searches} queue={queue} resolver={search} />
]
