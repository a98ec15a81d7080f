import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { at, errorOf, explode, outcomes, timed, timeOf, until, type Work } from '../support'

type Options = Partial<S.BatcherOptions<string, unknown, string>>

/** Answers letters with their capitals, in reverse order, after 100 ms. A batch is recorded as its letters. */
function capitals(work: Work, options: Options = {}) {
  const batcher = S.unsafeMakeBatcher<string, unknown, string, unknown>({
    resolve: (letters) =>
      TE.map((text: string) => [...text.toUpperCase()].reverse())(work.polite(letters.join(''), 100)),
    requestId: (letter) => letter,
    resultId: (capital) => capital.toLowerCase(),
    ...options
  })
  return { ...batcher, ask: (letters: string) => outcomes(...[...letters].map(batcher.run)) }
}

timed('by default it gathers the current tick, matches by id, and sends equal ids once', async (work) => {
  const { ask } = capitals(work)
  const first = ask('aba')
  await Promise.resolve()
  const second = ask('c')
  await until(1)
  expect(await Promise.all([first, second, ask('a')])).toEqual(['A@100 B@100 A@100', 'C@100', 'A@101'])
  expect(work.starts).toBe('abc@0 a@1')
})

timed('a batch goes at its size or its age, whichever is first', async (work) => {
  const { ask } = capitals(work, { maxSize: 3, maxWait: 50 })
  at(10, () => ask('acd'))
  at(40, () => ask('e'))
  await ask('ab')
  await until(200)
  expect(work.starts).toBe('abc@10 de@60')
})

timed('batches keep their spacing, and one that waits goes on filling', async (work) => {
  const { ask } = capitals(work, { maxSize: 2, spacing: 30 })
  at(40, () => ask('fg'))
  await ask('abcde')
  await until(300)
  expect(work.starts).toBe('ab@0 cd@30 ef@60 g@90')
})

timed('a wait in the queue does not squeeze the spacing', async (work) => {
  const queue = S.unsafeMakeQueue({ paused: true })
  at(500, queue.resume)
  await capitals(work, { maxSize: 1, spacing: 30, queue }).ask('abc')
  expect(work.starts).toBe('a@500 b@530 c@560')
})

for (const spacing of [0, 5])
  describe(`with spacing ${spacing}`, () => {
    timed("each batch is one job in the queue, and gets the queue's errors", async (work) => {
      const queue = S.unsafeMakeQueue({ concurrency: 1, timeout: 50, capacity: 0 })
      const { ask } = capitals(work, { maxSize: 2, queue, spacing })
      expect(await ask('abc')).toBe(`!Timeout@50 !Timeout@50 !QueueFull@${spacing}`)
      expect(work.aborts).toBe('ab@50')
    })

    timed("one caller's cancellation harms no other, even with the same id", async (work) => {
      const { run } = capitals(work, { maxWait: 20, spacing })
      const tasks = [S.withTimeout(10)(run('a')), S.withTimeout(10)(run('b')), S.withTimeout(50)(run('c')), run('b')]
      expect(await outcomes(...tasks)).toBe('!Timeout@10 !Timeout@10 !Timeout@50 B@120')
      expect([work.starts, work.aborts]).toEqual(['bc@20', ''])
    })

    timed('a batch that all have left is not sent, or is aborted', async (work) => {
      const { run } = capitals(work, { maxWait: 20, spacing })
      await S.withTimeout(10)(run('a'))()
      await outcomes(S.withTimeout(30)(run('b')), S.withTimeout(40)(run('c')))
      expect([work.starts, work.aborts]).toEqual(['bc@30', 'bc@50'])
    })

    timed('clear cancels all that has not been sent', async (work) => {
      const queue = S.unsafeMakeQueue({ concurrency: 1 })
      const { ask, clear } = capitals(work, { maxSize: 2, maxWait: '1h', queue, spacing })
      at(10, clear)
      expect(await ask('abcde')).toBe('A@100 B@100 !Cancelled@10 !Cancelled@10 !Cancelled@10')
      expect([await ask('fg'), work.order]).toEqual(['F@200 G@200', 'ab fg'])
    })
  })

timed('flush sends the open batch, and waits for it', async (work) => {
  const { ask, flush } = capitals(work, { maxWait: Infinity })
  expect(await Promise.all([timeOf(flush()), ask('ab'), timeOf(flush())])).toEqual([0, 'A@100 B@100', 100])
})

describe.each<[string, Options, string]>([
  ['resolve throws', { resolve: explode }, '!Defect@0 !Defect@0'],
  ['resolve gives no array', { resolve: () => TE.right('AB' as never) }, '!Defect@0 !Defect@0'],
  ['resolve gives extra results', { resolve: () => TE.right(['Z', 'B', 'A']) }, 'A@0 B@0'],
  ['resolve empties its argument', { resolve: (letters) => TE.right(letters.splice(0)) }, 'a@0 b@0'],
  ['resultId throws', { resultId: explode }, '!Defect@100 !Defect@100'],
  ['requestId throws for one', { requestId: (letter) => (letter === 'a' ? explode() : letter) }, '!Defect@0 B@100']
])('if %s', (_, options, expected) => {
  timed(expected, async (work) => expect(await capitals(work, options).ask('ab')).toBe(expected))
})

timed('MissingResult names the id', async (work) => {
  expect(await errorOf(capitals(work, { resolve: () => TE.right([]) }).run('a'))).toMatchObject({ id: 'a' })
})
