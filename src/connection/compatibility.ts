// ioredis does not document `commandQueue`, from which we learn what Redis owes us.
import { Redis } from 'ioredis'
import { hasMethods } from '../options/settings'

/** Why the installed ioredis cannot be used, if it cannot. It connects to nothing. */
export function problemWithIoredis(): string | undefined {
  const { commandQueue } = new Redis({ lazyConnect: true })
  if (hasMethods(commandQueue, ['toArray', 'clear', 'peekFront']) && commandQueue.length === 0) return undefined
  return 'ioredis: expected a version that has a commandQueue, such as 6.2, but got one that lacks it'
}
