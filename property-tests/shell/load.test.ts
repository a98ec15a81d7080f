import { deepStrictEqual, ok } from 'node:assert'
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import { identity } from 'fp-ts/function'
import { between } from '../generators/settings'
import { law } from '../runs'
import { turn } from './event-loop'
import { bursts, programs } from './generators'
import { calm, hosts, type Host, type Library } from './hosts'
import { layerName, wrap } from './layers'
import type { Program } from './program'
import type { Runnable } from './recorder'
import { onHost, run, settle } from './run'
import { sudden, spread, type Timing } from './timing'
import { show, type Trace } from './trace'

const story = ({ calls, batches, events }: Trace) => ({
  starts: calls.map(({ path }) => path),
  results: calls.map(({ path, outcome }) => `${path}: ${show(outcome)}`),
  batches: batches.map(({ requests }) => requests.map(({ path }) => path).join(' ')),
  events: events.map(({ line, event }) => `${line}: ${event._tag} ${'id' in event ? event.label : ''}`)
})

// More than all the lateness and burnt time of a run.
const MARGIN = 2000

async function compare(program: Program, timing: Timing, host: Host): Promise<void> {
  const [expected, actual] = [await run(program, timing, calm), await run(program, timing, host)]
  // Lengths that are all different can still add up to the same time, and lateness may then change the order.
  fc.pre(Math.min(expected.closestTimers, actual.closestTimers) > MARGIN)
  deepStrictEqual(story(actual), story(expected))
}

const hostile = hosts.filter(({ busy, asyncLocalStorage, lateness }) => busy || !asyncLocalStorage || lateness > 0)

law(
  'a program has the same starts, results, batches and events on a hostile host as on a calm one',
  100,
  fc.asyncProperty(programs, hostile, (program, host) => compare(program, spread, host))
)

law(
  'tasks that take no time start, end and are batched alike on a hostile host and on a calm one',
  80,
  fc.asyncProperty(bursts, hostile, (program, host) => compare(program, sudden, host))
)

const few = fc.array(layerName, { maxLength: 3 })

const deadlines = {
  withTimeout: (S, task) => S.withTimeout(100)(task),
  "a queue's timeout": (S, task) => S.unsafeMakeQueue({ timeout: 100 }).run(task),
  "a job's timeout": (S, task) => S.unsafeMakeQueue().runWith({ timeout: 100 })(task),
  "a pool's timeout": (S, task) => S.unsafeMakeWorkerPool([() => task], { timeout: 100 }).run(undefined),
  'a race with sleep': (S, task) => S.race()([task, S.sleep(100)])
} satisfies Record<string, (S: Library, task: Runnable) => Runnable>

law(
  'a reply that arrived while the loop was blocked beats a timer that fell due meanwhile',
  60,
  fc.asyncProperty(fc.constantFrom(...Object.entries(deadlines)), few, hosts, ([, deadline], names, host) =>
    onHost({ ...host, seemsReal: true }, async (S, loop) => {
      const reply = () => new Promise<E.Either<never, string>>((resolve) => (arrive = () => resolve(E.right('reply'))))
      let arrive = (): void => undefined
      void loop.wait(10).then(() => loop.stall(300, arrive))
      deepStrictEqual(show(await settle(loop, deadline(S, wrap(S, names, reply)))), '(Right reply)')
    })
  )
)

// Stands for "endless", so that a library that never yields fails the law and does not hang it.
const MOST_TASKS = 2000

function* endless(task: Runnable) {
  for (let made = 0; made < MOST_TASKS; made++) yield task
}

async function* endlessAsync(task: Runnable) {
  yield* endless(task)
}

const loops = {
  'any over a generator': (S, task) => S.any({ concurrency: 2 })(endless(task)),
  'any over an async generator': (S, task) => S.any()(endlessAsync(task)),
  forEach: (S, task) => S.forEach(() => task, { concurrency: 3 })(endlessAsync(task)),
  'forEach, one at a time': (S, task) => S.forEach(() => task, { concurrency: 1 })(endless(task)),
  stream: (S, task) => async () => {
    for await (const _ of S.stream(() => task, { concurrency: 3 })(endless(task)));
    return E.right(undefined)
  },
  retry: (S, task) => S.retry({ attempts: MOST_TASKS })(task),
  'a queue': (S, task) => S.allSettled()([...endless(S.unsafeMakeQueue({ concurrency: 1 }).run(task))])
} satisfies Record<string, (S: Library, task: Runnable) => Runnable>

law(
  'endless runs of tasks that take no time let the event loop come round, and each gets its share',
  15,
  fc.asyncProperty(
    fc.array(fc.constantFrom(...Object.entries(loops)), { minLength: 1, maxLength: 3 }),
    hosts,
    (runs, host) =>
      onHost({ ...host, busy: true }, async (S, loop) => {
        const controller = new AbortController()
        const counts = runs.map(() => 0)
        const tasks = runs.map(([, repeat], index) => repeat(S, async () => (loop.work(), E.left(counts[index]++))))
        void S.withSignal(controller.signal)(S.allSettled()(tasks))()
        for (let turns = 0; turns < 40; turns++) await turn()
        controller.abort()
        await loop.run()
        ok(
          counts.every((count) => count > 3 && count < MOST_TASKS),
          `in 40 turns they ran ${counts} tasks`
        )
      })
  )
)

law(
  'a run that keeps the thread busy does not slow the light work of another queue to its own pace',
  10,
  fc.asyncProperty(fc.constantFrom(...Object.entries(loops)), hosts, ([, repeat], host) =>
    onHost({ ...host, seemsReal: true, busy: true }, async (S, loop) => {
      const controller = new AbortController()
      const queue = S.unsafeMakeQueue({ concurrency: 100 })
      void S.withSignal(controller.signal)(repeat(S, async () => E.left(loop.work())))()
      for (let count = 0; count < 200; count++) void queue.run(() => turn().then(E.right))()
      for (let turns = 0; turns < 20; turns++) await turn()
      const { succeeded } = queue.stats()
      controller.abort()
      await loop.run()
      ok(succeeded === 200, `in 20 turns, ${succeeded} of 200 jobs that take one turn had ended`)
    })
  )
)

// Five jobs keep a queue busy into a second turn. One that stays busy for longer is overtaken, as the manual says.
law(
  'a race across queues goes to the task that ended first, though one of the queues has just been busy',
  20,
  fc.asyncProperty(between(1, 5), hosts, (jobs, host) =>
    onHost(host, async (S, loop) => {
      const [busy, idle] = [S.unsafeMakeQueue(), S.unsafeMakeQueue()]
      let end = (): void => undefined
      const ended = new Promise<void>((resolve) => (end = resolve))
      const giving = (value: string) => () => ended.then(() => E.right(value))
      void loop.wait(10).then(async () => {
        for (let left = jobs; left > 0; left--)
          await busy.run(async () => E.right((loop.work(), left === 1 && end())))()
      })
      const winner = await settle(loop, S.race()([busy.run(giving('first')), idle.run(giving('second'))]))
      deepStrictEqual(show(winner), '(Right first)')
    })
  )
)

law(
  'the callers of one batch fill the next together, however long each takes',
  30,
  fc.asyncProperty(between(2, 8), hosts, (size, host) =>
    onHost(host, async (S, loop) => {
      const sizes: number[] = []
      const { run } = S.unsafeMakeBatcher({
        resolve: (ids: number[]) => () => (sizes.push(ids.length), loop.wait(10).then(() => E.right(ids))),
        requestId: identity,
        resultId: identity
      })
      const requests = Array.from({ length: 3 * size }, (_, id) => run(id))
      await settle(loop, S.allSettled({ concurrency: size, onResult: () => loop.work() })(requests))
      deepStrictEqual(sizes, [size, size, size])
    })
  )
)
