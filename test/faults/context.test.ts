import { AsyncLocalStorage } from 'node:async_hooks'
import * as E from 'fp-ts/Either'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { combinators, doing, gates, outcomes, timed, wait, type Step } from '../support'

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

  timed("is the caller's for a job that another context resumes, or that was offered", async () => {
    const { offer, resume } = S.unsafeMakeQueue({ paused: true, capacity: 1 })
    const task = TE.flatMap(offer(look), (job) => job.result)
    const results = outcomes(within('x', task), within('y', task))
    storage.run('other', resume)
    expect(await results).toBe('x@10 y@10')
  })
})
