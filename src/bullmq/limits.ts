// The limits that hold across workers, which each worker stores as it connects.
import type { Either } from 'fp-ts/lib/Either.js'
import type { InvalidOptions, Rate } from '../index'
import { millis } from '../options/duration'
import type { Link } from './link'
import type { WorkerOptions } from './options'

// The window that is open may be that of an earlier, longer rate.
const SHORTEN_WINDOW = `
if redis.call('PTTL', KEYS[1]) > tonumber(ARGV[1]) then redis.call('PEXPIRE', KEYS[1], ARGV[1]) end`

async function storeRate(link: Link, { limit, per }: Rate): Promise<void> {
  const { client, layout } = link
  await link.queue(layout.main).setGlobalRateLimit(limit, millis(per))
  await client.eval(SHORTEN_WINDOW, 1, layout.redisKey(layout.main, 'limiter'), millis(per))
}

/** Stores nothing unless `agreeOnLanes` succeeds. */
export async function storeLimits(
  link: Link,
  { concurrency = Infinity, rate }: WorkerOptions,
  agreeOnLanes: (link: Link) => Promise<Either<InvalidOptions, void>>
): Promise<Either<InvalidOptions, void>> {
  const agreed = await agreeOnLanes(link)
  if (agreed._tag === 'Left') return agreed
  const { main, lanes } = link.layout
  const queue = link.queue(main)
  await Promise.all([
    concurrency === Infinity ? queue.removeGlobalConcurrency() : queue.setGlobalConcurrency(concurrency - lanes.length),
    rate === undefined ? queue.removeGlobalRateLimit() : storeRate(link, rate),
    ...lanes.map((lane) => link.queue(lane).setGlobalConcurrency(1))
  ])
  return agreed
}
