// GET /250 does 250 ms of work in a transaction.
import { once } from 'node:events'
import { createServer } from 'node:http'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { listen } from '../listen'
import { Deadlock, transaction } from './database'

export const DEADLINE = '2s'

// With `awaitLeftovers`, `close` waits for a roll-back even under a timeout or a combinator inside the job.
const requests = S.unsafeMakeQueue({
  concurrency: 2,
  capacity: 2,
  closeWithin: DEADLINE,
  awaitLeftovers: true,
  grace: '5s'
})

// The retry is inside the job, so that `close` also waits for a request that is between two tries.
const handle = (ms: number) =>
  pipe(transaction(ms), S.retry({ delay: '1s', when: (error) => error instanceof Deadlock }), requests.run)

const server = createServer(async (request, response) => {
  const ms = /^\/(\d+)$/.exec(request.url ?? '')?.[1]
  if (ms === undefined) return response.writeHead(404).end()
  const result = await handle(Number(ms))()
  // A connection that is kept alive would hold the server open.
  if (!server.listening) response.setHeader('connection', 'close')
  if (E.isRight(result)) response.end('done')
  else response.writeHead(result.left instanceof S.Defect ? 500 : 503).end(result.left.name)
})

const open = TE.tryCatch(async () => console.log(`listening on ${await listen(server)}`), E.toError)

const drain = TE.tryCatch(async () => {
  console.log('taking no more requests')
  const disconnected = once(server.close(), 'close')
  await requests.close()
  // The last answers get a moment to leave. A client that never finishes its request is then cut off.
  await pipe(
    TE.fromTask(() => disconnected),
    S.withTimeout('500ms')
  )()
  server.closeAllConnections()
  const { succeeded, cancelled, refused } = requests.stats()
  console.log(`${succeeded} finished, ${cancelled} cancelled, ${refused} refused`)
}, E.toError)

/** Serves until the task ends or is cancelled, and then gives the accepted requests their deadline. */
export const serveUntil = <E>(end: TE.TaskEither<E, unknown>) =>
  S.bracket(
    open,
    () => end,
    () => drain
  )
