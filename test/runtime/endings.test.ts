import * as E from 'fp-ts/Either'
import type * as Module from '../../src/runtime/endings'
import { load, microtasks, useHandClock } from './hosts'

const clock = useHandClock()

const turn = (): Promise<void> => new Promise(setImmediate)

/** Endings whose audience takes `ms` over each piece of news. */
function listen(ms: number) {
  const heard = { ends: '', news: '' }
  const endings = new (load<typeof Module>('endings').Endings)<string>({
    onEnd: (job) => (heard.ends += job),
    onNews(job) {
      heard.news += job
      clock.time += ms
    }
  })
  function end(jobs: string): Promise<void> {
    for (const job of jobs) endings.watch(job, Promise.resolve(E.right(job)))
    return microtasks()
  }
  return { heard, endings, end }
}

test('news comes at once while there is time', async () => {
  const { heard, end } = listen(1)
  await end('abc')
  expect(heard).toEqual({ ends: 'abc', news: 'abc' })
})

test('once the time is used up, ends are still told at once, but the news comes a slice a turn', async () => {
  const { heard, end } = listen(3)
  await end('abcdefghij')
  expect(heard).toEqual({ ends: 'abcdefghij', news: 'ab' })
  const slices: string[] = []
  while (heard.news.length < 10 && slices.length < 10) {
    const told = heard.news.length
    await turn()
    slices.push(heard.news.slice(told))
  }
  expect(slices).toEqual(['cde', 'fgh', 'ij'])
})

test('a task that ends while news is held back does not overtake it', async () => {
  const { heard, end } = listen(3)
  await end('abc')
  // With the clock set back there would be time for it.
  clock.time -= 6
  await end('d')
  expect(heard.news).toBe('ab')
  await turn()
  expect(heard.news).toBe('abcd')
})

test('catching up brings one piece of news at least, and none twice', async () => {
  const { heard, endings, end } = listen(5)
  await end('abcd')
  endings.catchUp(() => true)
  expect(heard.news).toBe('ab')
  endings.catchUp(() => false)
  expect(heard.news).toBe('abcd')
  await turn()
  expect(heard.news).toBe('abcd')
})
