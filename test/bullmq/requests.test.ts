import * as E from 'fp-ts/Either'
import type * as S from 'fp-ts-scheduler'
import { MOST_IN_FLIGHT, Requests, type Request } from '../../src/connection/requests'
import { now, range, timed, until, wait } from '../support'

const TIMEOUT = 1000

function line(isUp = true) {
  const requests = new Requests(TIMEOUT)
  const sent: number[] = []
  if (isUp) requests.up()
  /** Says how the request ended, and when. */
  const ask = (reply: () => Promise<unknown>, rest: Partial<Request<never, unknown>> = {}): Promise<string> =>
    new Promise((resolve) =>
      requests.add({ send: () => (sent.push(now()), reply().then(E.right)), ...rest }, (result) =>
        resolve(
          `${E.isRight(result) ? 'ok' : (result.left as S.Unavailable).uncertain ? 'uncertain' : 'undone'}@${now()}`
        )
      )
    )
  return { requests, sent, ask, close: () => requests.close(new Error('closed')) }
}

const after = (ms: number) => () => wait(ms)

timed('those in flight are bounded, and each deadline counts from its sending', async () => {
  const { ask, sent, close } = line()
  const results = await Promise.all(range(4 * MOST_IN_FLIGHT).map(() => ask(after(900))))
  expect([...new Set(results)]).toEqual(['ok@900', 'ok@1800', 'ok@2700', 'ok@3600'])
  expect(sent.filter((at) => at === 0)).toHaveLength(MOST_IN_FLIGHT)
  close()
})

timed('when nothing is answered, what was sent is uncertain, and what waited is never sent', async () => {
  const { ask, sent } = line()
  const results = Promise.all([ask(after(5000), { weight: MOST_IN_FLIGHT }), ask(after(1))])
  expect(await results).toEqual(['uncertain@1100', 'undone@1100'])
  await until(5001)
  expect(sent).toEqual([0])
})

timed('requests wait for a connection, in order, and one that is withdrawn is not sent', async () => {
  const { requests, ask, close } = line(false)
  const order: string[] = []
  const named = (name: string) => async () => order.push(name)
  const first = ask(named('a'))
  requests.add({ send: () => named('withdrawn')().then(E.right) }, () => order.push('answered'))()
  await until(500)
  requests.up()
  expect([await ask(named('b')), await first, ...order]).toEqual(['ok@500', 'ok@500', 'a', 'b'])
  close()
})

timed('a refusal is certain only for one command that was sent once', async () => {
  const { requests, ask, close } = line()
  const refused = (message: string) => () => wait(10).then(() => Promise.reject(new Error(message)))
  const full = refused('OOM command not allowed')
  const atomic = { atomic: true }
  const results = [ask(full, atomic), ask(full), ask(refused('ERR halfway'), atomic)]
  expect(await Promise.all(results)).toEqual(['undone@10', 'uncertain@10', 'uncertain@10'])
  const resent = ask(full, atomic)
  requests.down()
  expect(await resent).toBe('uncertain@20')
  close()
})
