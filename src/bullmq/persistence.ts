// A refusal by Redis says nothing of a job. BullMQ would store a refused success as the job's failure, ask again at
// once for a job that it was refused, and let a schedule end. So its worker is never shown one.
import type { RedisQueueBackend } from 'bullmq'
import type { Link } from './link'
import { isReply } from '../connection'

const FIRST_PAUSE_MS = 100
const LONGEST_PAUSE_MS = 1000

// What a worker can do without, and the reply that stands for "nothing now". A lock's renewal has its own timer.
const OPTIONAL = new Map<string, unknown>([
  ['moveToActive', [0, 0, 0, 0]],
  ['moveStalledJobsToWait', []]
])

export function outlastRefusals(backend: RedisQueueBackend, link: Link): void {
  const execute = backend.execCommand.bind(backend)
  const waitForJob = backend.waitForJob.bind(backend)

  backend.execCommand = (client, name, args) => {
    if (name === 'extendLocks') return execute(client, name, args)
    const send = (pause: number): Promise<unknown> => {
      const refusal = link.rights.refusal('work')
      const reply: Promise<unknown> = refusal === undefined ? execute(client, name, args) : Promise.reject(refusal)
      return reply.catch(async (error) => {
        link.report(error)
        await link.pause(OPTIONAL.has(name) ? LONGEST_PAUSE_MS : pause)
        if (OPTIONAL.has(name)) return OPTIONAL.get(name)
        if (link.closed) throw error
        return send(Math.min(2 * pause, LONGEST_PAUSE_MS))
      })
    }
    return send(FIRST_PAUSE_MS)
  }

  backend.waitForJob = (seconds) =>
    waitForJob(seconds).catch(async (error) => {
      if (!isReply(error)) throw error
      link.report(error)
      await link.pause(LONGEST_PAUSE_MS)
      return null
    })
}
