// Lists the failed jobs of one name. BullMQ keeps those of all names together, and each lane's apart.
import { latestFirst, type Place } from '../../jobs/paging'
import type { Failure } from '../../jobs/transport'
import { right } from '../../result'
import { decodeFailure, decodeStoredJob } from '../storage/envelope'
import { idOf, jobIdOf } from '../storage/layout'
import type { RedisQueue } from '../storage/queue'
import { storedQueues } from '../storage/records'

const PER_READ = 2000

/** Makes one request, and rejects with its `DispatchError`. */
type Ask = <A>(send: () => Promise<A>) => Promise<A>

type Found = Place & { readonly key: string }

export async function failedJobs(
  queue: RedisQueue,
  ask: Ask,
  name: string,
  limit: number,
  after?: Place
): Promise<Failure[]> {
  const { client } = queue.link
  const stem = jobIdOf(name, '')

  /** At least `limit` if there are so many, and with each all that failed in the same millisecond. */
  async function search(lane: string): Promise<Found[]> {
    const found = new Map<string, Found>()
    const set = queue.layout.redisKey(lane, 'failed')
    let latest = after?.failedAt ?? Infinity
    let passed = 0
    let enoughAt = -Infinity
    for (;;) {
      const from = latest === Infinity ? '+inf' : latest
      const rows = await ask(() => client.zrevrangebyscore(set, from, '-inf', 'WITHSCORES', 'LIMIT', passed, PER_READ))
      for (let index = 0; index < rows.length; index += 2) {
        const [jobId, failedAt] = [rows[index], Number(rows[index + 1])]
        if (failedAt < enoughAt) return [...found.values()]
        passed = failedAt === latest ? passed + 1 : 1
        latest = failedAt
        if (!jobId.startsWith(stem) && !jobId.startsWith(`repeat:${stem}`)) continue
        const job = { id: idOf(jobId), failedAt, key: queue.layout.redisKey(lane, jobId) }
        if (after === undefined || latestFirst(after, job) < 0) found.set(jobId, job)
        if (found.size >= limit) enoughAt = failedAt
      }
      if (rows.length < 2 * PER_READ) return [...found.values()]
    }
  }

  /** None, if the job has been retried or removed since it was found. */
  async function detailsOf({ key, id, failedAt }: Found): Promise<Failure[]> {
    const [data, cancelled, reason, tries] = await ask(() =>
      client.hmget(key, 'data', 'cancelled', 'failedReason', 'atm')
    )
    const text = cancelled ?? reason
    if (text === null) return []
    const envelope = decodeStoredJob(name, data ?? '')
    const json = envelope._tag === 'Left' ? envelope : right(envelope.right.input)
    return [{ id, failedAt, json, error: decodeFailure(name, text).left, attempts: Number(tries) }]
  }

  const found = await Promise.all((await ask(() => storedQueues(queue))).map(search))
  const page = found.flat().sort(latestFirst).slice(0, limit)
  const listed = (await Promise.all(page.map(detailsOf))).flat()
  if (page.length < limit || listed.length === limit) return listed
  // Only the last page may be short.
  return [...listed, ...(await failedJobs(queue, ask, name, limit - listed.length, page.at(-1)))]
}
