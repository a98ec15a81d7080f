import { AsyncLocalStorage } from 'node:async_hooks'
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { combinators, doing, explode, gates, outcomes, range, timed, wait, type Step } from '../support'

describe('the async context', () => {
  const storage = new AsyncLocalStorage<string>()
  const look: Step<unknown> = () => wait(10).then(() => E.right(storage.getStore()))
  const within = (name: string, task: Step<unknown>) => () => storage.run(name, task)

  for (const [name, make] of gates)
    for (const options of [{}, { spacing: 20, timeout: 99 }])
      timed(`is the caller's in ${name} with ${JSON.stringify(options)}`, async () => {
        const task = make({ concurrency: 1, ...options }).run(look)
        const results = await outcomes(within('x', task), within('y', task), task, within('z', task))
        expect(results.replace(/@\d+/g, '')).toBe('x y undefined z')
      })

  for (const [name, combinator] of combinators)
    timed(`is the caller's in ${name}, whatever the task before has entered`, async () => {
      const seen: unknown[] = []
      const task = doing(() => [seen.push(storage.getStore()), storage.enterWith('the task before')])
      await within('x', combinator({ concurrency: 1 })([task, task, task]))()
      expect(seen).toEqual(['x', 'x', 'x'])
    })

  const enter = () => storage.enterWith('another task')
  const spoilers: Array<[string, Step<unknown>]> = [
    ['at once', async () => E.right(enter())],
    ['after a wait', async () => (await undefined, E.right(enter()))],
    ['and then throws', () => (enter(), explode())],
    ['and then rejects', async () => (enter(), explode())]
  ]

  for (const [when, spoiler] of spoilers)
    timed(`is the caller's in each of a run's tasks, though each enters another ${when}`, async () => {
      const seen: unknown[] = []
      const tasks = range(20).map(() => () => (seen.push(storage.getStore()), spoiler()))
      for (const limits of [
        {},
        { concurrency: 3 },
        { concurrency: 2, spacing: 1 },
        { concurrency: 1, onResult: enter }
      ])
        await within('x', S.allSettled(limits)(tasks))()
      expect(seen).toEqual(range(80).fill('x' as never))
    })

  test("is the caller's in each of a run's tasks, under a `Promise` that calls back in a stranger's", async () => {
    const Own = Promise
    class Stranger<A> extends Own<A> {
      override then(onValue, onThrow) {
        return super.then((value) => storage.run('stranger', onValue ?? ((same) => same), value), onThrow)
      }
    }
    const lookNow = async () => E.right(storage.getStore())
    globalThis.Promise = Stranger as never
    try {
      expect(await within('x', S.all({ concurrency: 1 })([lookNow, lookNow]))()).toEqual(E.right(['x', 'x']))
    } finally {
      globalThis.Promise = Own
    }
  })

  timed("is the caller's for a job that another context resumes, or that was offered", async () => {
    const { offer, resume } = S.unsafeMakeQueue({ paused: true, capacity: 1 })
    const task = TE.flatMap(offer(look), (job) => job.result)
    const results = outcomes(within('x', task), within('y', task))
    storage.run('other', resume)
    expect(await results).toBe('x@10 y@10')
  })
})
