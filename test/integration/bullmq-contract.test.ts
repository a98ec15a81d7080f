import { dispatcherContract } from '../jobs/contract'
import { Site } from './redis/site'

const site = new Site()

dispatcherContract(async ({ handlers, concurrency, keys }, body) => {
  const lanes = keys ? 4 : 0
  await site.worker({ handlers, concurrency, lanes })
  await body(site.dispatcher({ lanes, jobs: handlers.map(({ definition }) => definition) }))
  expect(site.errors).toEqual([])
})
