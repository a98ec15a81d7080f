// Lazy sources: when they are closed, and what becomes of their errors.
import { Readable } from 'node:stream'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { abortAt, boom, errorOf, explode, now, outcomes, takeReports, timed, until, wait } from '../support'

const never = () => new Promise<never>(() => undefined)

timed('a source or an item of the wrong kind is named in the error', async () => {
  expect(await errorOf(S.forEach(TE.right, { concurrency: 1 })(5 as never))).toMatchObject({
    message: expect.stringContaining('source: expected an Iterable or an AsyncIterable, but got 5')
  })
  expect(await errorOf(S.all()([TE.right(1), 5 as never]))).toMatchObject({
    message: expect.stringContaining('item 1: expected a TaskEither, but got 5')
  })
})

timed('an object that makes a new async iterator each time can be run again', async () => {
  const task = S.traverse(TE.right)({
    async *[Symbol.asyncIterator]() {
      yield 'a'
    }
  })
  expect([await outcomes(task), await outcomes(task)]).toEqual(['[a]@0', '[a]@0'])
})

timed('a web stream that fails gives its error, and is unlocked', async () => {
  const source = new ReadableStream<string>({ pull: explode })
  expect(await errorOf(S.traverse(TE.right)(source))).toMatchObject({ _tag: 'Defect', cause: boom })
  expect(source.locked).toBe(false)
})

timed('an iterator that has ended is not closed', async () => {
  const close = jest.fn()
  const iterator = { next: () => ({ done: true as const, value: undefined }), return: close }
  await S.traverse(TE.right)({ [Symbol.iterator]: () => iterator })()
  expect(close).not.toHaveBeenCalled()
})

timed('a source that fails as it is closed is reported', async (work) => {
  const iterator = { next: () => ({ value: work.bad('a') }), return: explode }
  expect(await outcomes(S.all({ concurrency: 1 })({ [Symbol.iterator]: () => iterator }))).toBe('!a@0')
  await until(1)
  expect(takeReports()).toEqual([boom])
})

timed('a generator that cancels its own run is closed once it has yielded, and its item is not run', async (work) => {
  const controller = new AbortController()
  const key = jest.fn(() => 1)
  let closed = false
  function* source() {
    try {
      controller.abort()
      yield 'a'
    } finally {
      closed = true
    }
  }
  const task = S.forEach(work.ok, { concurrency: 1, key })(source())
  expect(await outcomes(S.withSignal(controller.signal)(task))).toBe('!Cancelled@0')
  await until(1)
  expect([closed, work.order, key.mock.calls]).toEqual([true, '', []])
})

describe('if a run ends while its source is being read,', () => {
  timed("the source's own work is cancelled", async (work) => {
    async function* source() {
      yield work.bad('a', 10)
      await work.polite('read')()
    }
    expect([await outcomes(S.all()(source())), work.aborts]).toEqual(['!a@10', 'read@10'])
  })

  timed('a later error of the source is reported', async () => {
    async function* source() {
      yield await wait(20).then(explode)
    }
    expect(await outcomes(S.withSignal(abortAt(10))(S.all()(source())))).toBe('!Cancelled@10')
    await until(30)
    expect(takeReports()).toMatchObject([{ _tag: 'Defect', cause: boom }])
  })

  test('a Node stream is destroyed, and the read that this breaks is not reported', async () => {
    const handler = jest.fn()
    const stop = S.onUnhandled(handler)()
    const source = new Readable({ objectMode: true, read: () => undefined })
    source.push(TE.left('a'))
    await errorOf(S.all()(source))
    await new Promise((resolve) => source.on('close', () => setImmediate(resolve)))
    stop()
    expect(handler).not.toHaveBeenCalled()
  })
})

timed('a source that can be destroyed is only closed, if no read is pending', async () => {
  const destroy = jest.fn()
  const source = { destroy, [Symbol.iterator]: () => [TE.left('a'), TE.left('b')].values() }
  expect(await outcomes(S.all({ concurrency: 1 })(source))).toBe('!a@0')
  expect(destroy).not.toHaveBeenCalled()
})

describe("leaving a stream's loop", () => {
  async function leaveAtFirst(source: AsyncIterable<string>, concurrency: number): Promise<number> {
    for await (const _ of S.stream(() => S.sleep(10), { concurrency })(source)) {
      await wait(1)
      break
    }
    return now()
  }

  timed('waits for the source to close', async () => {
    async function* source() {
      try {
        yield* 'abc'
      } finally {
        await wait(5)
      }
    }
    expect(await leaveAtFirst(source(), 1)).toBe(16)
  })

  timed('does not wait for a read that may never end', async () => {
    async function* source() {
      yield 'a'
      await never()
    }
    expect(await leaveAtFirst(source(), 2)).toBe(11)
  })
})
