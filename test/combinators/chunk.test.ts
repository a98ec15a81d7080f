import { PassThrough } from 'node:stream'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import {
  abortAt,
  boom,
  brief,
  errorOf,
  explode,
  naturals,
  now,
  outcomes,
  takeReports,
  timed,
  toArray,
  until,
  wait
} from '../support'

/** Yields each of these numbers at that time. */
async function* atTimes(...times: number[]) {
  for (const time of times) yield until(time).then(() => time)
}

async function seen(chunks: AsyncIterable<ReadonlyArray<unknown>>, busy = 0): Promise<string> {
  const told: string[] = []
  try {
    for await (const chunk of chunks) await wait((told.push(`${chunk}@${now()}`), busy))
  } catch (error) {
    told.push(`!${(error as Error).message.split(':')[0]}`)
  }
  return told.join(' ')
}

timed('it cuts by count and by weight, and a heavy item goes alone', async () => {
  expect(await seen(S.chunk({ maxSize: 2 })([1, 2, 3, 4, 5]))).toBe('1,2@0 3,4@0 5@0')
  expect(await seen(S.chunk({ maxSize: 3, maxWeight: 10, weight: Number })([4, 5, 2, 50, 10, 1, 1, 1, 1]))).toBe(
    '4,5@0 2@0 50@0 10@0 1,1,1@0 1@0'
  )
  expect(await seen(S.chunk({ maxSize: 2 })([]))).toBe('')
})

timed("maxWait counts from a chunk's first item, and a quiet source gives no empty chunk", async () =>
  expect(await seen(S.chunk({ maxWait: 25, maxSize: 3 })(atTimes(10, 20, 40, 200, 201, 202, 300)))).toBe(
    '10,20@35 40@65 200,201,202@202 300@300'
  )
)

timed('a reader that is slower than maxWait still gets whole chunks', async () => {
  async function* steady() {
    for (let n = 0; n < 10; n++) yield wait(10).then(() => n)
  }
  expect(await seen(S.chunk({ maxWait: 25 })(steady()), 100)).toBe('0,1,2@35 3,4,5,6@135 7,8,9@235')
})

timed('stop closes the source, and loses no item that was read', async () => {
  const stream = new PassThrough({ objectMode: true })
  for (const n of [1, 2, 3]) stream.write(n)
  expect(await seen(S.chunk({ maxSize: 2, stop: abortAt(10) })(stream))).toBe('1,2@0 3@10')
  expect([stream.destroyed, await seen(S.chunk({ maxSize: 2, stop: AbortSignal.abort() })([1]))]).toEqual([true, ''])
})

timed('it reads nothing until asked, at most one chunk ahead, and closes the source', async () => {
  let [read, closed] = [0, false]
  function* source() {
    try {
      for (;;) yield ++read
    } finally {
      closed = true
    }
  }
  const chunks = S.chunk({ maxWeight: 10, weight: () => 4 })(source())[Symbol.asyncIterator]()
  await wait(1)
  expect(read).toBe(0)
  await chunks.next()
  await wait(1)
  expect(read).toBe(5)
  await chunks.return?.()
  expect([closed, await chunks.next()]).toEqual([true, { done: true, value: undefined }])
})

timed('the items that were read come before a failure', async () => {
  async function* broken() {
    yield* [1, 2, 3]
    explode()
  }
  expect(await seen(S.chunk({ maxSize: 2 })(broken()))).toBe('1,2@0 3@0 !boom')
  expect(await seen(S.chunk({ maxWeight: 9, weight: Number })([1, 2, NaN]))).toBe("1,2@0 !an item's weight")
  for await (const _ of S.chunk({ maxWeight: 3, weight: Number })(
    (async function* () {
      yield* [2, 2]
      explode()
    })()
  )) {
    await wait(1)
    break
  }
  expect(takeReports()).toEqual([boom])
})

timed('a cancelled run destroys a quiet stream, and leaves no timer', async () => {
  const stream = new PassThrough({ objectMode: true })
  stream.write(1)
  const load = pipe(stream, S.chunk({ maxWait: '1h' }), S.forEach(TE.right, { concurrency: 1 }), S.withTimeout(10))
  expect([await outcomes(load), stream.destroyed]).toEqual(['!Timeout@10', true])
})

test('an endless source of ready items lets its timer fire', async () => {
  const first = await pipe(naturals(), S.chunk({ maxWait: 1 }), S.traverse(TE.left, { concurrency: 1 }), errorOf)
  expect(first).toEqual(Array.from(first as number[], (_, index) => index))
})

test.each([{}, { maxSize: 0 }, { maxWeight: 5 }, { weight: Number }, { maxWait: -1 }, { size: 1 }])(
  '%j is InvalidOptions',
  async (options) => {
    const chunks = S.chunk(options)([1])
    expect(brief(await S.traverse(TE.right)(chunks)())).toBe('!InvalidOptions')
    await expect(toArray(chunks)).rejects.toBeInstanceOf(S.InvalidOptions)
  }
)
