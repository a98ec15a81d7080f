// BullMQ's backend for Redis, with our additions to its scripts. Of the methods that are overridden here, only
// `execCommand` is private; the others belong to BullMQ's public `IQueueBackend`.
import { QueueKeys, RedisConnection } from 'bullmq'
import type { BackendFactory, JobsOptions, RedisClient, RedisQueueBackend } from 'bullmq'
import { SPARE_KEY } from '../storage/spare-key'
import { KNOWN, scripts, type Script } from './compatibility'
import { fetchingBackend, type Fetcher } from './fetching'
import type { Rights } from './rights'
import { wrap } from './scripts'

type Args<Method extends keyof RedisQueueBackend> = Parameters<
  Extract<RedisQueueBackend[Method], (...a: never) => unknown>
>

/** `checks` are for our part of the script, and are not stored: the id to look for, and the lanes to expect. */
export interface AddOptions extends JobsOptions {
  checks?: { mainStem: string; laneStem: string; id?: string | undefined; lanes?: string | undefined }
}

type Command = { name: string; numberOfKeys: number; needsRights: boolean; isRepeated: boolean }

const FIRST_PAUSE_MS = 100
const LONGEST_PAUSE_MS = 1000
// A worker calls these again in any case.
const NOT_REPEATED = ['moveToActive', 'moveStalledJobsToWait', 'extendLock']

/** The class is made here, so that a BullMQ without its parent is refused by the check and not by a failed import. */
export function backendFactory(queue: Fetcher & { rights: Rights }, prefix: string): BackendFactory<RedisQueueBackend> {
  const { link, rights } = queue

  /** BullMQ would store a refused success as the job's failure, or let a schedule end. So it never sees a refusal. */
  const untilAccepted = (send: () => Promise<unknown>, pause = FIRST_PAUSE_MS): Promise<unknown> =>
    send().catch(async (error) => {
      link.report(error)
      await link.pause(pause)
      if (link.closed) throw error
      return untilAccepted(send, Math.min(2 * pause, LONGEST_PAUSE_MS))
    })

  const commands = new Map<string, Command>()

  function define(name: string): Command {
    const [script, purpose] = [scripts.get(name) as Script, KNOWN[name]?.[0]]
    const command = {
      name: `wrapped:${name}`,
      numberOfKeys: script.numberOfKeys,
      needsRights: purpose === rights.purpose && name !== 'extendLock',
      isRepeated: purpose === 'work' && !NOT_REPEATED.includes(name)
    }
    link.client.defineCommand(command.name, wrap(name, script))
    commands.set(name, command)
    return command
  }

  class Backend extends fetchingBackend(queue) {
    private readonly spareKey = this.toKey(SPARE_KEY)
    private own = ''

    override execCommand(...[client, script, args]: Args<'execCommand'>): Promise<unknown> {
      const { name, numberOfKeys, needsRights, isRepeated } = commands.get(script) ?? define(script)
      const all = [...args, this.own]
      all.splice(numberOfKeys, 0, this.spareKey)
      const send = () =>
        needsRights && rights.refusal ? Promise.reject(rights.refusal) : (client as RedisClient).runCommand(name, all)
      return isRepeated ? untilAccepted(send) : send()
    }

    /** This backend, for one call whose script gets these arguments of ours. */
    private passing(own: string | object | undefined): this {
      if (own === undefined) return this
      const backend: this = Object.create(this)
      backend.own = typeof own === 'string' ? own : JSON.stringify(own)
      return backend
    }

    override addJob(...[job, jobId, parent]: Args<'addJob'>): Promise<string> {
      // The id is in the job's key, and need not be stored twice.
      const { checks, jobId: _, ...opts } = job.opts as AddOptions
      return super.addJob.call(this.passing(checks), { ...job, opts }, jobId, parent)
    }

    /**
     * BullMQ would use a pipeline. ioredis drops the rest of one that is cut short, but sends those behind it again, which
     * would leave a gap in a key's order. Single commands are all sent again.
     */
    override addJobs(entries: Args<'addJobs'>[0], onAdded?: (index: number, id: string) => void): Promise<string[]> {
      const add = (index: number, id: string): string => (onAdded?.(index, id), id)
      return Promise.all(entries.map(({ job, jobId }, index) => this.addJob(job, jobId).then((id) => add(index, id))))
    }

    override moveToCompleted(...args: Args<'moveToCompleted'>): ReturnType<RedisQueueBackend['moveToCompleted']> {
      return super.moveToCompleted.apply(this.passing(args[0].id), args)
    }

    override async addJobScheduler(...args: Args<'addJobScheduler'>): Promise<[string, number]> {
      const [id, time, data, template, repeat, first] = args
      const { pattern, tz, every } = repeat
      for (let due = 0; ;) {
        const backend = this.passing({
          id,
          pattern,
          tz,
          every,
          data,
          priority: template.priority,
          due,
          now: Date.now()
        })
        const opts = due === 0 ? first : { ...first, prevMillis: due }
        const reply = await super.addJobScheduler.call(backend, id, due || time, data, template, repeat, opts)
        if (reply[0] !== 'due') return reply
        due = reply[1]
      }
    }

    override updateJobSchedulerNextMillis(...args: Args<'updateJobSchedulerNextMillis'>): Promise<string | null> {
      return super.updateJobSchedulerNextMillis.apply(this.passing({ id: args[0] }), args)
    }

    override removeJobScheduler(id: string): Promise<number> {
      return super.removeJobScheduler.call(this.passing({ id }), id)
    }
  }

  return (name, opts, { withBlockingConnection } = {}) => {
    // BullMQ asks for Redis's version only once, and a queue that gets no answer would fail every call for good.
    const shared = new RedisConnection(link.client, { shared: true, blocking: false, skipVersionCheck: true })
    // BullMQ's tools find a queue's workers by this name.
    const connectionName = `${prefix}:${Buffer.from(name).toString('base64')}`
    const blocking = withBlockingConnection
      ? new RedisConnection(link.connections.another({ connectionName }), { skipVersionCheck: true })
      : undefined
    const keys = new QueueKeys(prefix)
    return new Backend(shared, name, keys.getKeys(name), (type) => keys.toKey(name, type), opts, blocking)
  }
}
