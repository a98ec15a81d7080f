import { deepStrictEqual, ok, strictEqual } from 'node:assert'
import { getEventListeners } from 'node:events'
import * as fc from 'fast-check'
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { arbitraryQueueOptions, arbitraryWorkload, plannedTask } from 'fp-ts-scheduler/testing'
import { build, program, World, type Program } from './generators/programs'
import { between } from './generators/settings'
import { law } from './runs'
import { delay, onVirtualTime } from './virtual'

/** The cancellation comes at a time, and so many microtasks into that instant. */
const moment = fc.record({ at: between(0, 25), microtasks: between(0, 6), late: fc.boolean() })
const way = fc.constantFrom('signal', 'job.cancel', 'race')

type Moment = typeof moment extends fc.Arbitrary<infer A> ? A : never
type Way = typeof way extends fc.Arbitrary<infer A> ? A : never

/** Starts a task. `onCancel` is called just before the cancellation takes effect. */
function launch(task: ReturnType<typeof build>, how: Way, controller: AbortController, onCancel: () => void) {
  if (how === 'job.cancel') {
    const job = S.unsafeMakeQueue().fork(task)()
    return { answer: job.result(), cancel: () => (onCancel(), job.cancel()) }
  }
  if (how === 'signal')
    return { answer: S.withSignal(controller.signal)(task)(), cancel: () => (onCancel(), controller.abort()) }
  let win = (): void => undefined
  const rival = () => new Promise<E.Either<never, 'rival'>>((resolve) => (win = () => resolve(E.right('rival'))))
  const onResult = (_: unknown, index: number) => void (index === 0 && onCancel())
  return { answer: S.race({ onResult })([rival, task])(), cancel: () => win() }
}

// No program here takes this long, so a timer that is still set then would never have been cleared.
const LONG_AFTER = 1e6

const cancelled = (tree: Program, { at, microtasks, late }: Moment, how: Way) =>
  onVirtualTime(async () => {
    const world = new World()
    const controller = new AbortController()
    let atCancel: { started: number; running: World['leaves'] } | undefined
    const note = () =>
      (atCancel = { started: world.leaves.length, running: world.leaves.filter(({ ended }) => !ended) })
    const { answer, cancel } = launch(build(tree, world), how, controller, note)
    const answeredAt = answer.then(() => performance.now())
    if (at > 0) await delay(at)
    if (late) await delay(0)
    for (let passed = 0; passed < microtasks; passed++) await undefined
    cancel()
    await delay(LONG_AFTER)
    return { world, atCancel, signal: controller.signal, answeredAt: await answeredAt }
  })

const RUNS = 100

law(
  'once a program is cancelled, none of its tasks starts, and the caller is answered at once',
  RUNS,
  fc.asyncProperty(program, moment, way, async (tree, when, how) => {
    const { world, atCancel, answeredAt } = await cancelled(tree, when, how)
    ok(answeredAt <= when.at, `answered at ${answeredAt}`)
    if (atCancel !== undefined) strictEqual(world.leaves.length, atCancel.started)
  })
)

law(
  'cancelling a program aborts the signal of each task that runs, and never that of one that has ended',
  RUNS,
  fc.asyncProperty(program, moment, way, async (tree, when, how) => {
    const { world, atCancel } = await cancelled(tree, { ...when, late: true, microtasks: 0 }, how)
    for (const { signal } of atCancel?.running ?? []) ok(signal.aborted, 'a task ran on, untold')
    for (const { signal, ended } of world.leaves) strictEqual(signal.aborted, ended?.aborted)
  })
)

law(
  'a cancelled program leaves no timer, listener, job, open source or resource',
  RUNS,
  fc.asyncProperty(program, moment, way, async (tree, when, how) => {
    const { world, signal } = await cancelled(tree, when, how)
    const { waiting, running, abandoned } = world.queue.stats()
    const { openResources, openSources } = world
    const left = {
      waiting,
      running,
      abandoned,
      openResources,
      openSources,
      listeners: getEventListeners(signal, 'abort').length
    }
    deepStrictEqual(
      Object.entries(left).filter(([, count]) => count !== 0),
      []
    )
  })
)

law(
  'jobs that are cancelled together all leave: none starts in the place that another frees',
  RUNS,
  fc.asyncProperty(arbitraryWorkload(), arbitraryQueueOptions(), between(0, 10), ({ jobs }, options, at) =>
    onVirtualTime(async () => {
      const queue = S.unsafeMakeQueue({ rate: { limit: 3, per: 20 }, ...options, paused: false })
      const controller = new AbortController()
      void S.withSignal(controller.signal)(
        S.allSettled()(jobs.map((job) => queue.runWith(job.options ?? {})(plannedTask(job))))
      )()
      await delay(at)
      const tags: string[] = []
      queue.subscribe(({ _tag }) => void tags.push(_tag))()
      controller.abort()
      await delay(LONG_AFTER)
      ok(!tags.includes('Started'), `${tags}`)
    })
  )
)
