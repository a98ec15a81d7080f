// What happens while finished tasks are held for the next turn. The timers are real, and the clock moves when told to.
import * as E from 'fp-ts/Either'
import * as S from 'fp-ts-scheduler'
import { host } from '../../src/runtime/host'
import { brief, range } from '../support'
import { microtasks, useHandClock } from './hosts'

const clock = useHandClock()

const turn = () => new Promise<void>(host.turn)
beforeEach(() => turn().then(turn))

const busy = (ms: number) => async () => ((clock.time += ms), E.right('done'))

/** Spends the time slice, so that the next task to finish is held. */
async function spendSlice(): Promise<void> {
  await S.all()([busy(1)])()
  clock.time += 10
}

const never = () => new Promise<never>(() => undefined)

/** Blocks until real timers of so many milliseconds are due, so that they ring in one turn. */
function block(ms: number): void {
  for (const end = Date.now() + ms + 2; Date.now() < end;);
}

test('a job whose task has ended keeps its result if it is cancelled while held', async () => {
  await spendSlice()
  const queue = S.unsafeMakeQueue()
  const job = queue.fork(busy(0))()
  await microtasks()
  expect(queue.stats().running).toBe(1)
  job.cancel()
  expect(brief(await job.result())).toBe('done')
})

test('after a yield, quick tasks need no more turns', async () => {
  await spendSlice()
  const ended = jest.fn()
  void S.all()(range(100).map(() => busy(0)))().then(ended)
  await turn().then(turn).then(turn)
  expect(ended).toHaveBeenCalled()
})

test('time spent asleep is no reason to yield', async () => {
  await spendSlice()
  await turn()
  clock.time += 1000
  const ended = jest.fn()
  void S.all({ concurrency: 1 })([busy(1), busy(1), busy(1)])().then(ended)
  await microtasks()
  expect(ended).toHaveBeenCalled()
})

test("a queue's late timer leaves its later deadlines until the timers between them have fired", async () => {
  const { runWith } = S.unsafeMakeQueue()
  const sleeps = [S.sleep(2)(), S.sleep(4)(), S.sleep(6)()]
  const results = [runWith({ timeout: 1 })(never)(), runWith({ timeout: 3 })(() => sleeps[0])()]
  clock.time += 1000
  block(6)
  expect((await Promise.all(results)).map(brief)).toEqual(['!Timeout', 'undefined'])
  await Promise.all(sleeps)
})

test('a timer that is on time fires after one that is late', async () => {
  const fired: string[] = []
  const late = S.sleep(1)().then(() => fired.push('late'))
  clock.time += 100
  const onTime = S.sleep(1)().then(() => fired.push('on time'))
  clock.time += 1
  block(1)
  await Promise.all([late, onTime])
  expect(fired).toEqual(['late', 'on time'])
})

test('a timer that rings early still fires before one that was set after it', async () => {
  const fired: string[] = []
  const first = S.sleep(1)().then(() => fired.push('first'))
  setTimeout(() => (clock.time += 1), 1)
  const second = S.sleep(1)().then(() => fired.push('second'))
  block(3)
  await Promise.all([first, second])
  expect(fired).toEqual(['first', 'second'])
})

test("a cancellation that lets an overdue job's turn come does not give that job its error", async () => {
  const queue = S.unsafeMakeQueue({ rate: { limit: 2, per: '1h' } })
  await queue.run(busy(0))()
  const controller = new AbortController()
  const costly = S.withSignal(controller.signal)(queue.runWith({ cost: 2 })(busy(0)))()
  const overdue = queue.runWith({ queueTimeout: '1m' })(busy(0))()
  clock.time += 120_000
  controller.abort()
  expect([await costly, await overdue].map(brief)).toEqual(['!Cancelled', '!QueueTimeout'])
})

test('a loop over a result that `share` has kept lets the event loop turn', async () => {
  const kept = S.share(() => busy(0), { keepFor: Infinity })()
  await kept()
  let turned = false
  void turn().then(() => (turned = true))
  for (let count = 0; count < 20; count++) await kept().then(busy(1))
  expect(turned).toBe(true)
})
