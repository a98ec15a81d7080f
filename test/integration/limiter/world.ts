// Ledgers and the real script, on a clock that the test moves. Keys expire by that clock too.
import type { Redis } from 'ioredis'
import { Ledger, type Hold, type Permit, type Terms } from '../../../src/redis/ledger'
import { SCRIPT } from '../../../src/redis/lua/script'
import type { LimiterOptions } from '../../../src/redis/options'
import { NOT_REFUSED, type Reply } from '../../../src/redis/protocol'

/** The unit of time, so long that no key expires for real during a test. */
export const HOUR = 3_600_000
const EPOCH = 1_800_000_000_000

function replaced(text: string, old: string, by: string): string {
  if (!text.includes(old)) throw new Error(`The script no longer has ${old}`)
  return text.replace(old, by)
}

const onOurClock = replaced(
  replaced(SCRIPT, "redis.call('TIME')", '{ 0, ARGV[2] }'),
  "redis.pcall('PUBLISH', place.process, scope.key)",
  'table.insert(woken, { place.process, scope.key })'
)

const OBSERVED = `local woken, lives = {}, {}
local reply = (function() ${onOurClock} end)()
for i, key in ipairs(KEYS) do lives[i] = redis.call('PTTL', key) end
return { reply, woken, lives }`

export type Limits = Omit<LimiterOptions, 'connection' | 'name'>

export interface Task {
  readonly name: number
  readonly process: Process
  permit: Permit
  state: 'waiting' | 'granted' | 'called' | 'gone'
}

export interface Process {
  readonly ledger: Ledger
  /** When it was told to ask again, by scope. */
  readonly alarms: Map<string, number>
  isDead: boolean
}

let worlds = 0

export class World {
  now = 0
  requests = 0
  /** Each request is sent so many times. */
  copies = 1
  readonly processes: Process[] = []
  readonly tasks: Task[] = []
  /** In the order of their permits. */
  readonly granted: Task[] = []
  readonly name = `world-${++worlds}`
  private readonly expiries = new Map<string, number>()

  constructor(private readonly redis: Redis) {
    if (!('observed' in redis)) redis.defineCommand('observed', { lua: OBSERVED })
  }

  join(limits: Limits): Process {
    const options = { name: this.name, lease: 10_000 * HOUR, ...limits }
    const ledger = new Ledger(options, `${this.processes.length}`, () => undefined)
    const process = { ledger, alarms: new Map(), isDead: false }
    this.processes.push(process)
    return process
  }

  submit(process: Process, terms: Partial<Terms> = {}): Task {
    const task = { name: this.tasks.length, process, state: 'waiting' } as Task
    this.tasks.push(task)
    const all = { cost: 1, slots: 1, priority: 0, group: undefined, label: undefined, ...terms }
    task.permit = process.ledger.acquire(all, (result) => {
      if (task.state === 'gone') return
      if (result._tag === 'Left') throw result.left
      task.state = 'granted'
      this.granted.push(task)
    })
    return task
  }

  in(...states: Array<Task['state']>): Task[] {
    return this.tasks.filter(({ state }) => states.includes(state))
  }

  call(task: Task): void {
    task.state = 'called'
    task.process.ledger.called(task.permit)
  }

  release(task: Task, finalCost?: number): void {
    task.state = 'gone'
    task.process.ledger.release(task.permit, finalCost)
  }

  get nextAlarm(): number {
    return Math.min(...this.processes.flatMap(({ alarms, isDead }) => (isDead ? [] : [...alarms.values()])))
  }

  /** Only the alarms that are due make a process ask. There is no poll. */
  async moveTo(time: number): Promise<void> {
    this.now = time
    for (const [key, expiry] of this.expiries) if (expiry < time && this.expiries.delete(key)) await this.redis.del(key)
    await this.settle()
  }

  /** Until no process has anything to say. */
  async settle(): Promise<void> {
    for (let round = 0; round < 500; round++) {
      const live = this.processes.filter(({ isDead }) => !isDead)
      for (const { ledger, alarms } of live)
        for (const [key, at] of alarms) if (at <= this.now && alarms.delete(key)) ledger.wake(key)
      const talking = live.filter(({ ledger }) => ledger.hasNews)
      if (talking.length === 0) return
      for (const process of talking) await this.exchange(process)
    }
    throw new Error('The processes never stop asking')
  }

  async exchange({ ledger, alarms }: Process, holds: Hold[] = []): Promise<Reply> {
    const exchange = ledger.prepare(holds)
    const { keys, request } = exchange
    const micros = Math.round((EPOCH + this.now) * 1000)
    const send = (): Promise<[Reply, string[][], number[]]> =>
      Reflect.get(this.redis, 'observed').call(this.redis, keys.length, keys, JSON.stringify(request), micros)
    const answers = await Promise.all(Array.from({ length: this.copies }, send))
    const [reply, , lives] = answers[this.copies - 1]
    this.requests++
    lives.forEach((ms, index) => {
      if (ms === -1) throw new Error(`${keys[index]} never expires`)
      // The real clock may have taken a little off.
      if (ms >= 0) this.expiries.set(keys[index], this.now + ms + 60_000)
    })
    ledger.receive(exchange, reply)
    exchange.accounts.forEach(({ key }, index) => {
      const delay = reply[2][index]
      if (delay === NOT_REFUSED) alarms.delete(key)
      else alarms.set(key, Math.round(this.now * 1000 + delay) / 1000)
    })
    for (const [channel, key] of answers.flatMap(([, woken]) => woken))
      this.processes.find((process) => process.ledger.key === channel)?.ledger.wake(key)
    return reply
  }
}
