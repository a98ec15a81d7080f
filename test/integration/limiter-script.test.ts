// The script against the pure core, and the turns that processes take, on a clock that the tests move.
import * as fc from 'fast-check'
import * as S from 'fp-ts-scheduler'
import { defaultTerms, initial, step, type Input, type Job, type Rate, type State } from 'fp-ts-scheduler/core'
import { law } from '../../property-tests/runs'
import { range } from '../support'
import { HOUR, World, type Limits, type Process, type Task } from './limiter/world'
import { RedisServer } from './redis/server'

let server: RedisServer
beforeAll(async () => void (server = await RedisServer.start({ appendonly: 'no' })))
afterAll(() => server.stop())

const maybe = <A>(value: fc.Arbitrary<A>) => fc.option(value, { nil: undefined, freq: 2 })
const upTo = (max: number, min = 0) => fc.integer({ min, max })
const hours = (max: number, min = 0) => upTo(max, min).map((n) => n * HOUR)

const rate: fc.Arbitrary<Rate> = fc.record({
  limit: upTo(6, 3),
  per: hours(8, 1),
  burst: maybe(upTo(6, 3)),
  countFrom: fc.constantFrom('start', 'end'),
  counts: fc.constantFrom('cost', 'cost', 'jobs')
})
const scope = fc.record({ concurrency: maybe(upTo(6, 2)), rate: fc.array(rate, { maxLength: 2 }) })
const limits = fc.record({ all: scope, perGroup: scope })
type Scopes = typeof limits extends fc.Arbitrary<infer A> ? A : never

const group = fc.constantFrom(undefined, undefined, 'a', 1, '1')
const costs = [1, 1, 1, 0, 0.1, 0.5, 2, 3]
const terms = fc.record({ cost: fc.constantFrom(...costs), slots: fc.constantFrom(1, 1, 2), priority: upTo(1), group })
const event = <Tag extends string, A>(weight: number, _tag: Tag, fields: { [K in keyof A]: fc.Arbitrary<A[K]> }) => ({
  weight,
  arbitrary: fc.record<A>(fields).map((values) => ({ _tag, ...(values as A) }))
})
const history = fc.array(
  fc.oneof(
    event(10, 'submit', { process: upTo(2), terms, isCalledAtOnce: fc.boolean() }),
    event(2, 'call', { pick: fc.nat() }),
    event(7, 'end', { pick: fc.nat(), finalCost: maybe(fc.constantFrom(...costs, 7)) }),
    event(1, 'cancel', { pick: fc.nat() }),
    event(4, 'wait', { ms: hours(3, 1) }),
    event(1, 'hold', { process: upTo(2), group, ms: hours(3) })
  ),
  { minLength: 20, maxLength: 70, size: 'max' }
)
type History = typeof history extends fc.Arbitrary<infer A> ? A : never

type Untimed<T> = T extends unknown ? Omit<T, 'now'> : never

class Core {
  readonly started: Array<Job<number>> = []
  private state: State<number>

  constructor(
    { all, perGroup }: Scopes,
    private readonly world: World,
    discipline?: S.Discipline
  ) {
    const changes = ({ concurrency, rate }: Scopes['all']) => ({ concurrency, rates: rate })
    this.state = initial({ ...changes(all), perGroup: changes(perGroup), confirmsCalls: true, discipline })
  }

  jobOf = ({ name }: Task): Job<number> => this.started.find(({ payload }) => payload === name) as Job<number>

  send(input: Untimed<Input<number>>): void {
    const [state, commands] = step(this.state, { ...input, now: this.world.now })
    this.state = state
    for (const command of commands) if (command._tag === 'Start') this.started.push(command.job)
    if (commands.some(({ _tag }) => _tag === 'Continue')) this.send({ _tag: 'Advance' })
  }
}

/** Plays a history on both. With `mayWait` false, a task that cannot start at once is cancelled. */
async function play(world: World, core: Core | undefined, events: History, mayWait: boolean): Promise<void> {
  const processOf = (index: number): Process => world.processes[index % world.processes.length]
  const picked = (pick: number, ...states: Array<Task['state']>): Task[] =>
    world.in(...states).filter((_, index, all) => index === pick % all.length)
  async function call(task: Task): Promise<void> {
    world.call(task)
    core?.send({ _tag: 'Called', job: core.jobOf(task) })
    await world.settle()
  }
  function cancel(task: Task): void {
    world.release(task)
    core?.send({ _tag: 'Cancel', id: task.name + 1, cause: 'cancelled' })
  }

  for (const event of events) {
    if (event._tag === 'submit') {
      const task = world.submit(processOf(event.process), event.terms)
      core?.send({ _tag: 'Submit', terms: { ...defaultTerms, ...event.terms, tracked: true }, payload: task.name })
      await world.settle()
      if (core) expect(task.state === 'granted').toBe(core.jobOf(task) !== undefined)
      if (task.state === 'granted' && event.isCalledAtOnce) await call(task)
      if (task.state === 'waiting' && !mayWait) cancel(task)
    } else if (event._tag === 'call') for (const task of picked(event.pick, 'granted')) await call(task)
    else if (event._tag === 'cancel') picked(event.pick, 'waiting').forEach(cancel)
    else if (event._tag === 'end')
      for (const task of picked(event.pick, 'granted', 'called')) {
        if (task.state === 'granted') await call(task)
        world.release(task, event.finalCost)
        core?.send({ _tag: 'End', job: core.jobOf(task), result: undefined, cost: event.finalCost })
      }
    else if (event._tag === 'hold') {
      const { group, ms: duration } = event
      await world.exchange(processOf(event.process), [event])
      core?.send(group === undefined ? { _tag: 'Hold', duration } : { _tag: 'HoldGroup', group, duration })
    } else {
      await world.moveTo(world.now + event.ms)
      core?.send({ _tag: 'Tick' })
    }
    await world.settle()
    if (core) expect(world.granted.map(({ name }) => name)).toEqual(core.started.map(({ payload }) => payload))
  }
}

function worldOf(processes: number, limits: Limits): World {
  const world = new World(server.admin)
  for (const _ of range(processes)) world.join(limits)
  return world
}

const flat = ({ all, perGroup }: Scopes): Limits => ({ ...all, perGroup })

law(
  'one process starts the tasks that the core starts, in its order and at its times',
  150,
  fc.asyncProperty(limits, history, fc.constantFrom(undefined, S.lifo), async (scopes, events, discipline) => {
    const world = worldOf(1, { ...flat(scopes), discipline })
    await play(world, new Core(scopes, world, discipline), events, true)
  })
)

law(
  'three processes are allowed what one core allows, though every request is sent twice',
  100,
  fc.asyncProperty(limits, history, async (scopes, events) => {
    const world = worldOf(3, flat(scopes))
    world.copies = 2
    await play(world, new Core(scopes, world), events, false)
  })
)

async function drain(world: World): Promise<void> {
  while (world.in('waiting', 'granted', 'called').length > 0) {
    const [task] = world.in('granted', 'called')
    if (task?.state === 'granted') world.call(task)
    if (task !== undefined) world.release(task)
    // No lease may have to run out.
    else expect(world.nextAlarm - world.now).toBeLessThan(1000 * HOUR)
    await world.moveTo(task === undefined ? world.nextAlarm : world.now)
  }
}

law(
  'with no poll, every task of three waiting processes starts, even if their limits differ',
  80,
  fc.asyncProperty(fc.array(limits, { minLength: 1, maxLength: 3 }), history, async (each, events) => {
    const world = new World(server.admin)
    for (const index of range(3)) world.join(flat(each[index % each.length]))
    await play(world, undefined, events, true)
    await drain(world)
  })
)

const callAll = (world: World): Promise<void> => (world.in('granted').forEach((t) => world.call(t)), world.settle())

/** Submits so many, calls and ends those that start now, cancels the rest, and gives the number that started. */
async function burst(world: World, process: Process, count: number): Promise<number> {
  const tasks = range(count).map(() => world.submit(process))
  const before = world.granted.length
  await world.settle()
  await callAll(world)
  for (const task of tasks) world.release(task)
  await world.settle()
  return world.granted.length - before
}

describe('turns', () => {
  test('processes with unequal backlogs get equal shares', async () => {
    const world = worldOf(3, { concurrency: 2 })
    world.processes.forEach((process, index) => range(30 * 3 ** index).map(() => world.submit(process)))
    while ((await world.settle(), world.granted.length < 62)) world.release(world.in('granted')[0])
    const shares = world.processes.map(
      (each) => world.granted.slice(2).filter(({ process }) => process === each).length
    )
    expect(shares).toEqual([20, 20, 20])
  })

  test.each([
    ['the whole limiter', { concurrency: 4 }, undefined],
    ['a group', { concurrency: 5, perGroup: { concurrency: 4 } }, 'g']
  ])("another process's small tasks do not pass a large one, in %s", async (_, limits, group) => {
    const world = worldOf(2, limits)
    const [small, large] = world.processes
    for (const _ of range(50)) world.submit(small, { group })
    await world.settle()
    const task = world.submit(large, { slots: 4, group })
    while ((await world.settle(), task.state === 'waiting')) world.release(world.in('granted')[0])
    expect(world.granted.indexOf(task)).toBe(5)
  })

  test('a release wakes at once all the processes that it has room for, and no more', async () => {
    const world = worldOf(4, { concurrency: 2 })
    const [task] = world.processes.map((process, index) => world.submit(process, { slots: index === 0 ? 2 : 1 }))
    await world.settle()
    world.release(task)
    await world.exchange(task.process)
    expect(world.processes.map(({ ledger }) => ledger.hasNews)).toEqual([false, true, true, false])
  })

  test('a process that dies while it waits holds up the next for a second', async () => {
    const world = worldOf(3, { concurrency: 1 })
    const [first, , third] = world.processes.map((process) => world.submit(process))
    await world.settle()
    world.processes[1].isDead = true
    world.release(first)
    await world.settle()
    third.process.ledger.refresh()
    await world.settle()
    expect([third.state, world.nextAlarm]).toEqual(['waiting', 1000])
    await world.moveTo(1000)
    expect(third.state).toBe('granted')
  })

  test('a thousand permits take four requests, and a costly task is told its whole wait', async () => {
    const world = worldOf(1, { rate: { limit: 1000, per: 100 * HOUR } })
    const [process] = world.processes
    for (const _ of range(950)) world.submit(process)
    await world.settle()
    expect([world.granted.length, world.requests]).toEqual([950, 4])
    for (const task of world.in('granted')) world.release(task)
    for (const hour of range(50)) await world.moveTo(hour * HOUR).then(() => burst(world, process, 20))
    world.submit(process, { cost: 200 })
    await world.settle()
    expect(world.nextAlarm).toBe(109 * HOUR)
  })
})

describe('a permit', () => {
  test('that arrives for a cancelled task uses nothing of a rate', async () => {
    const world = worldOf(1, {
      concurrency: 1,
      rate: [
        { limit: 1, per: HOUR },
        { limit: 1, per: HOUR, burst: 1 }
      ]
    })
    const [process] = world.processes
    const task = world.submit(process)
    const exchanging = world.exchange(process)
    world.release(task)
    expect((await exchanging)[1]).toEqual([1])
    expect(await burst(world, process, 2)).toBe(1)
  })

  test('of a dead process is free when its lease ends, and its use ages from then', async () => {
    const world = worldOf(2, { lease: 2 * HOUR, concurrency: 1, rate: { limit: 2, per: 5 * HOUR, countFrom: 'end' } })
    const [dead, live] = world.processes
    world.submit(dead)
    await world.settle()
    dead.isDead = true
    await world.moveTo(HOUR)
    const [next, last] = [world.submit(live), world.submit(live)]
    const timeOf = async (task: Task): Promise<number> => {
      for (await world.settle(); task.state === 'waiting';) await world.moveTo(world.nextAlarm)
      world.call(task)
      world.release(task)
      return world.now / HOUR
    }
    expect([await timeOf(next), await timeOf(last)]).toEqual([2, 7])
  })
})

describe('a final cost', () => {
  async function running(rate: Limits['rate'], cost: number, until: number) {
    const world = worldOf(1, { rate })
    const task = world.submit(world.processes[0], { cost })
    await world.settle()
    await callAll(world)
    await world.moveTo(until)
    return { world, task, starts: () => burst(world, task.process, 9) }
  }

  test.each([
    ['is refunded to a bucket', 1, [3, 2]],
    ['is not refunded to a bucket that has been full since', 3, [4, 0]]
  ])('%s', async (_, hour, expected) => {
    const { world, task, starts } = await running({ limit: 1, per: HOUR, burst: 4 }, 2, hour * HOUR)
    const before = await starts()
    world.release(task, 0)
    expect([before, await starts()]).toEqual(expected)
  })

  test('is a new use for a window that its start has left, and keeps its time in a longer one', async () => {
    const rates = [
      { limit: 3, per: HOUR },
      { limit: 5, per: 10 * HOUR }
    ]
    const { world, task, starts } = await running(rates, 1, 2 * HOUR)
    world.release(task, 3)
    const counts = [await starts()]
    for (const hour of [10, 12]) counts.push(await world.moveTo(hour * HOUR).then(starts))
    expect(counts).toEqual([1, 3, 2])
  })
})

describe('when processes give one name different limits', () => {
  test('the strictest holds for all, until a lease after its process was last heard', async () => {
    const world = new World(server.admin)
    const [strict, loose] = [2, 5].map((concurrency) => world.join({ concurrency, lease: 2 * HOUR }))
    const task = world.submit(strict)
    for (const _ of range(9)) world.submit(loose)
    await world.settle()
    world.release(task)
    await world.settle()
    await world.moveTo(HOUR)
    loose.ledger.refresh()
    await world.settle()
    expect(world.in('granted')).toHaveLength(2)
    await world.moveTo(2 * HOUR)
    loose.ledger.refresh()
    await world.settle()
    expect(world.in('granted')).toHaveLength(5)
  })

  test('a new window counts the uses that the old one remembered', async () => {
    const world = new World(server.admin)
    const [old, next] = [4, 6].map((limit) => world.join({ lease: HOUR, rate: { limit, per: limit * HOUR } }))
    expect(await burst(world, old, 9)).toBe(4)
    await world.moveTo(2 * HOUR)
    expect(await burst(world, next, 9)).toBe(2)
  })

  test('lowering a burst and raising it again gives back no tokens', async () => {
    const world = new World(server.admin)
    const starts: number[] = []
    for (const size of [10, 1, 10, undefined, 10]) {
      const rate = size === undefined ? [] : { limit: 10, per: 1000 * HOUR, burst: size }
      starts.push(await burst(world, world.join({ lease: HOUR, rate }), 20))
      await world.moveTo(world.now + 2 * HOUR)
    }
    expect(starts).toEqual([10, 0, 0, 20, 0])
  })
})

test('final costs whose sum is no finite number fill a window, and then leave it', async () => {
  const world = worldOf(1, { rate: { limit: 3, per: HOUR } })
  const [process] = world.processes
  const tasks = range(3).map(() => world.submit(process))
  await world.settle()
  await callAll(world)
  for (const task of tasks) world.release(task, Number.MAX_VALUE)
  expect(await burst(world, process, 5)).toBe(0)
  await world.moveTo(HOUR)
  expect(await burst(world, process, 5)).toBe(3)
})

test("a window still counts its uses after Redis's clock has gone back", async () => {
  const world = worldOf(1, { rate: { limit: 3, per: 2 * HOUR } })
  const [process] = world.processes
  await world.moveTo(10 * HOUR)
  expect(await burst(world, process, 1)).toBe(1)
  await world.moveTo(HOUR)
  expect(await burst(world, process, 5)).toBe(2)
  await world.moveTo(3 * HOUR)
  expect(await burst(world, process, 5)).toBe(2)
})
