// One request, as plain fp-ts. It knows nothing of queues, timeouts or retries.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as J from 'fp-ts/Json'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { Receipt, type Order } from './orders'

export type SendError =
  | { readonly _tag: 'Network'; readonly message: string }
  | { readonly _tag: 'Status'; readonly message: string; readonly status: number }
  | { readonly _tag: 'Malformed'; readonly message: string }

export type Send = (order: Order) => TE.TaskEither<SendError | S.Fault, Receipt>

const post = (url: string, order: Order) =>
  S.fromPromise(
    async (signal) => {
      const response = await fetch(url, { method: 'POST', body: JSON.stringify(order), signal })
      return { status: response.status, body: await response.text() }
    },
    (cause): SendError => ({ _tag: 'Network', message: String(cause) })
  )

const readReply = ({ status, body }: { status: number; body: string }): E.Either<SendError, Receipt> =>
  status === 200
    ? pipe(
        J.parse(body),
        E.flatMap(Receipt.decode),
        E.mapLeft(() => ({ _tag: 'Malformed', message: `not a receipt: ${body}` }))
      )
    : E.left({ _tag: 'Status', status, message: `HTTP ${status}, ${body}` })

export const sendTo =
  (url: string): Send =>
  (order) =>
    pipe(post(url, order), TE.flatMapEither(readReply))

/** Whether another try could end differently. */
export const isTransient = (error: SendError | S.QueueError): boolean =>
  error._tag === 'Status' ? error.status === 429 || error.status >= 500 : !S.isFault(error)
