// fast-check's scheduler picks the order in which the tasks end. No timer is involved.
import { deepStrictEqual, ok } from 'node:assert'
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as RA from 'fp-ts/ReadonlyArray'
import * as S from 'fp-ts-scheduler'
import { assertLaws, record } from 'fp-ts-scheduler/testing'
import { between } from './generators/settings'
import { law } from './runs'

const items = fc
  .array(fc.record({ key: fc.constantFrom('a', 'b', 'c'), fails: fc.boolean() }))
  .map((all) => all.map((item, index) => ({ ...item, index })))

interface Item {
  readonly key: string
  readonly fails: boolean
  readonly index: number
}

const outcomeOf = ({ fails, index }: Item) => (fails ? E.left(index) : E.right(index))

/** Tasks that the scheduler ends, and that note for themselves what runs beside them. */
function watchedBy(scheduler: fc.Scheduler) {
  const running = new Set<Item>()
  const starts: Array<{ item: Item; beside: Item[] }> = []
  const ends: Item[] = []
  const taskFor = (item: Item) => async () => {
    starts.push({ item, beside: [...running] })
    running.add(item)
    await scheduler.schedule(Promise.resolve(), `end of ${item.index}`)
    running.delete(item)
    ends.push(item)
    return outcomeOf(item)
  }
  function assertKeysAndConcurrency(concurrency: number): void {
    for (const [place, { item, beside }] of starts.entries()) {
      const earlier = starts.slice(0, place).map((start) => start.item)
      ok(beside.length < concurrency, `${item.index} started beside ${beside.length} others`)
      ok(
        beside.every(({ key }) => key !== item.key),
        `${item.index} started while its key was in use`
      )
      ok(
        earlier.every(({ key, index }) => key !== item.key || index < item.index),
        `${item.index} was overtaken`
      )
    }
  }
  return { taskFor, ends, assertKeysAndConcurrency }
}

law(
  'in any order of completion, a queue keeps its limit and its keys, and each caller gets its own result',
  60,
  fc.asyncProperty(fc.scheduler(), items, between(1, 4), async (scheduler, items, concurrency) => {
    const { taskFor, assertKeysAndConcurrency } = watchedBy(scheduler)
    const queue = S.unsafeMakeQueue({ concurrency })
    const { recording } = record(queue, { concurrency })()
    const results = Promise.all(items.map((item) => queue.runWith({ key: item.key })(taskFor(item))()))
    deepStrictEqual(await scheduler.waitFor(results), items.map(outcomeOf))
    assertKeysAndConcurrency(concurrency)
    assertLaws(recording())
  })
)

law(
  'in any order of completion, partition keeps its limit and its keys, and gives input order',
  60,
  fc.asyncProperty(fc.scheduler(), items, between(1, 4), async (scheduler, items, concurrency) => {
    const { taskFor, assertKeysAndConcurrency } = watchedBy(scheduler)
    const result = await scheduler.waitFor(S.partition(taskFor, { concurrency, key: ({ key }) => key })(items)())
    const left = items.filter(({ fails }) => fails).map((item) => ({ index: item.index, item, error: item.index }))
    deepStrictEqual(result, E.right({ left, right: RA.rights(items.map(outcomeOf)) }))
    assertKeysAndConcurrency(concurrency)
  })
)

law(
  'in any order of completion, all gives the first Left to arrive, or every value in input order',
  60,
  fc.asyncProperty(fc.scheduler(), items, between(1, 4), async (scheduler, items, concurrency) => {
    const { taskFor, ends } = watchedBy(scheduler)
    const result = await scheduler.waitFor(S.all({ concurrency })(items.map(taskFor))())
    const failed = ends.find(({ fails }) => fails)
    deepStrictEqual(result, failed === undefined ? E.sequenceArray(items.map(outcomeOf)) : outcomeOf(failed))
  })
)

law(
  'in any order of completion, some gives the first values to arrive, if there are enough',
  60,
  fc.asyncProperty(fc.scheduler(), items, between(0, 4), async (scheduler, items, count) => {
    const { taskFor, ends } = watchedBy(scheduler)
    const result = await scheduler.waitFor(pipe(items.map(taskFor), S.some({ count, concurrency: 3 }))())
    const isEnough = RA.rights(items.map(outcomeOf)).length >= count
    const expected = isEnough ? RA.rights(ends.map(outcomeOf)).slice(0, count) : 'NotEnough'
    deepStrictEqual(E.isRight(result) ? result.right : result.left._tag, expected)
  })
)
