// This folder holds all that depends on parts of BullMQ that are not public. This file checks that they are there.
// To admit a new minor release, compare its classes and scripts with the last, and run `npm run test:versions`.
import { EventEmitter } from 'node:events'
import { RedisConnection, RedisQueueBackend, Worker, type ConnectionOptions } from 'bullmq'
import { describe } from '../../errors'

export interface Script {
  readonly lua: string
  readonly numberOfKeys: number
}

/** The same as the peer range in package.json. */
export const SUPPORTED = { range: '>=6.7.0 <6.10.0', pattern: /^6\.[789]\.\d+$/ }

export type Purpose = 'add' | 'work' | 'schedule' | 'retry'

/** The scripts that we know by name: what each is for, and the stored names in it that our own Lua uses too. */
export const KNOWN: Readonly<Partial<Record<string, [Purpose, ...string[]]>>> = {
  addStandardJob: ['add', 'name', 'data', 'opts'],
  addPrioritizedJob: ['add', 'priority'],
  addDelayedJob: ['add', 'delay'],
  addJobScheduler: ['schedule', 'repeat:', 'rjk', 'pattern', 'tz', 'every', 'offset'],
  removeJobScheduler: ['schedule', 'repeat:'],
  reprocessJob: ['retry', 'finishedOn', 'atm'],
  updateJobScheduler: ['work', 'repeat:', 'offset'],
  moveToActive: ['work', 'paused', 'concurrency', 'max', 'duration'],
  moveToFinished: ['work', 'finishedOn', 'atm', 'defa', ':lock', 'opts.maxLenEvents'],
  moveToDelayed: ['work', 'atm'],
  retryJob: ['work', 'atm'],
  moveJobFromActiveToWait: ['work', ':lock'],
  moveStalledJobsToWait: ['work', 'stc', 'defa'],
  extendLock: ['work']
}

/** By name. BullMQ does not export them, but defines each on any client that it is given, as `<name>:<version>`. */
export const scripts = new Map<string, Script>()
let version = 'an unknown version'

function collectScripts(): void {
  const nothing = (): void => undefined
  const client = { status: 'end', options: {}, connect: nothing, disconnect: nothing, duplicate: nothing }
  function defineCommand(command: string, script: Script): void {
    scripts.set(command.split(':')[0], script)
    version = command.split(':')[1] ?? version
  }
  const recorder = Object.assign(new EventEmitter(), client, { defineCommand }) as ConnectionOptions
  try {
    new RedisConnection(recorder, { shared: true, blocking: false, skipWaitingForReady: true })
  } catch (cause) {
    version = `one that cannot be examined (${describe(cause)})`
  }
}

function whatIsMissing(): string | undefined {
  if (typeof RedisQueueBackend.prototype.execCommand !== 'function') return 'RedisQueueBackend.execCommand'
  if (!('createJob' in Worker.prototype)) return 'Worker.createJob'
  for (const [name, [, ...fields] = []] of Object.entries(KNOWN)) {
    const lua = scripts.get(name)?.lua
    if (lua === undefined) return `the script ${name}`
    const field = fields.find((each) => !lua.includes(`"${each}"`) && !lua.includes(`'${each}'`))
    if (field !== undefined) return `the field "${field}" in the script ${name}`
  }
  return undefined
}

/** Why the installed BullMQ cannot be used, if it cannot. It connects to nothing. */
export function incompatibility(): string | undefined {
  if (scripts.size === 0) collectScripts()
  const refusal = `bullmq: expected a version in ${SUPPORTED.range}, but got ${version}`
  if (!SUPPORTED.pattern.test(version)) return refusal
  const missing = whatIsMissing()
  return missing && `${refusal}, which lacks ${missing} (6.7.0 and 6.9.0 are known to work)`
}
