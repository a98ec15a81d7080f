// One replica of a service. It calls the API as fast as the limits allow, until it is told to stop.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import * as R from 'fp-ts-scheduler/redis'

const [url, connection] = process.argv.slice(2)

const limits = { concurrency: 10, rate: { limit: 100, per: '1s', countFrom: 'end' } } as const

// The only lines that differ between one process and many.
const api: Pick<R.Limiter, 'run' | 'close'> =
  connection === undefined ? S.unsafeMakeQueue(limits) : R.unsafeMakeLimiter({ connection, name: 'api', ...limits })

const get = (path: string) => S.fromPromise(() => fetch(url + path).then((response) => response.text()), E.toError)

const caller = pipe(get(`/work?from=${process.pid}`), api.run, S.repeat({ times: Infinity }))

async function main(): Promise<void> {
  await api.run(get('/health'))()
  const stop = new AbortController()
  process.send?.('ready')
  process.once('disconnect', () => stop.abort())
  await new Promise((resolve) => process.once('message', resolve))
  const result = await pipe(S.all()(Array.from({ length: 20 }, () => caller)), S.withSignal(stop.signal))()
  if (E.isLeft(result) && !stop.signal.aborted) throw result.left
  await api.close()
}

void main()
