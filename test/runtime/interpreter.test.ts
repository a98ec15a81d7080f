import * as E from 'fp-ts/Either'
import { defaultTerms, type Config, type Terms } from 'fp-ts-scheduler/core'
import type * as Module from '../../src/runtime/interpreter'
import { Scope } from '../../src/runtime/scope'
import { brief, type Result } from '../support'
import { load, microtasks, useHandClock } from './hosts'

const clock = useHandClock()

// No timer fires unless the test calls it.
let timers: jest.SpyInstance
beforeEach(() => (timers = jest.spyOn(globalThis, 'setTimeout').mockImplementation(() => 0 as never)))
afterEach(() => timers.mockRestore())

const instant = async () => E.right('done')
const endless = () => new Promise<never>(() => undefined)

function setUp(config: Config) {
  const { Interpreter } = load<typeof Module>('interpreter')
  const interpreter = new Interpreter(config, { scope: undefined, onCommand: jest.fn(), onQuiet: jest.fn() })
  const answers: string[] = []
  function submit(call: () => Promise<Result>, terms: Partial<Terms> = {}, scope?: Scope): void {
    const payload: Module.Ticket = {
      scope,
      started: false,
      runInAsyncScope: (f, self, argument) => f.call(self, argument),
      call,
      answer: (result) => answers.push(brief(result))
    }
    interpreter.send({ _tag: 'Submit', now: interpreter.now(), terms: { ...defaultTerms, ...terms }, payload })
  }
  return { interpreter, answers, submit }
}

test('the clock is read only if a setting needs it', () => {
  const configs = [{ concurrency: 1 }, { rates: [] }, { spacing: 1 }, { timeout: 1 }, { queueTimeout: 1 }]
  expect(configs.map((config) => setUp(config).interpreter.now())).toEqual([0, 1000, 1000, 1000, 1000])
})

test('it is busy only while it runs commands', () => {
  const { interpreter, submit } = setUp({})
  const seen = [interpreter.busy]
  submit(() => (seen.push(interpreter.busy), endless()))
  expect([...seen, interpreter.busy]).toEqual([false, true, false])
})

test("a job's scope ends with its task, or with its refusal", async () => {
  const { submit, answers } = setUp({ concurrency: 1, capacity: 0 })
  const [ran, refused] = [new Scope(undefined, undefined), new Scope(undefined, undefined)]
  submit(instant, { tracked: true }, ran)
  submit(instant, { tracked: true }, refused)
  expect([ran.ended, refused.ended, refused.cancelled]).toEqual([false, true, undefined])
  await microtasks()
  expect([ran.ended, answers]).toEqual([true, ['!QueueFull', 'done']])
})

test('the timer is moved for an earlier deadline only', async () => {
  const { submit } = setUp({ timeout: 300 })
  submit(endless)
  submit(instant, { timeout: 100 })
  await microtasks()
  submit(endless, { timeout: 100 })
  expect(timers.mock.calls.map(([, delay]) => delay)).toEqual([300, 100])
})

test('tasks that ended in time are not timed out, though the news was held back', async () => {
  const { submit, answers } = setUp({ timeout: 100 })
  const slow = () => instant().finally(() => (clock.time += 10))
  submit(instant)
  submit(slow)
  submit(slow)
  await microtasks()
  submit(slow)
  submit(slow)
  await microtasks()
  expect(answers.length).toBeLessThanOrEqual(3)
  clock.time += 100
  const [[ring]] = timers.mock.calls
  ring()
  expect(answers).toEqual(['done', 'done', 'done', 'done', 'done'])
})
