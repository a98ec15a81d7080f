// This folder holds all that depends on parts of BullMQ that are not public. This file checks that they are there.
// To admit a new minor release, compare its classes and scripts with the last, and run `npm run test:versions`.
import { EventEmitter } from 'node:events'
import { RedisConnection, RedisQueueBackend, Worker, type ConnectionOptions } from 'bullmq'

export interface Script {
  readonly lua: string
  readonly numberOfKeys: number
}

/** The same as the peer range in package.json. */
export const SUPPORTED = { range: '>=6.7.0 <6.10.0', pattern: /^6\.[789]\.\d+$/ }

// The scripts that we know by name, each with the stored names that our own Lua reads and writes as well.
const EXPECTED = {
  addStandardJob: 'name data opts',
  addPrioritizedJob: 'priority',
  addDelayedJob: 'delay',
  addJobScheduler: 'repeat: rjk pattern tz every offset',
  updateJobScheduler: 'repeat: offset',
  removeJobScheduler: 'repeat:',
  reprocessJob: 'finishedOn atm',
  moveToActive: 'paused concurrency max duration',
  moveToFinished: 'finishedOn atm defa :lock opts.maxLenEvents',
  moveToDelayed: 'atm',
  retryJob: 'atm',
  moveJobFromActiveToWait: ':lock',
  moveStalledJobsToWait: 'stc defa',
  extendLock: ''
}
export type ScriptName = keyof typeof EXPECTED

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
  new RedisConnection(recorder, { shared: true, blocking: false, skipWaitingForReady: true })
}

function whatIsMissing(): string | undefined {
  if (typeof RedisQueueBackend.prototype.execCommand !== 'function') return 'RedisQueueBackend.execCommand'
  if (!('createJob' in Worker.prototype)) return 'Worker.createJob'
  for (const [name, fields] of Object.entries(EXPECTED)) {
    const lua = scripts.get(name)?.lua
    if (lua === undefined) return `the script ${name}`
    const field = fields.split(' ').find((each) => each && !lua.includes(`"${each}"`) && !lua.includes(`'${each}'`))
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
  return missing && `${refusal}, which lacks ${missing} (the tests were run on 6.7.0 and 6.9.0)`
}
