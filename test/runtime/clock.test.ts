import { Timer } from '../../src/runtime/clock'

beforeEach(() => jest.useFakeTimers())
afterEach(() => jest.useRealTimers())

/** Makes the clock read less than the timers believe, as a real one can. */
function lag(ms: number): void {
  const read = performance.now.bind(performance)
  performance.now = () => read() - ms
}

test('a timer that fires early waits for the rest', () => {
  const ring = jest.fn()
  Timer.after(10, ring)
  lag(0.5)
  jest.advanceTimersByTime(10)
  expect(ring).not.toHaveBeenCalled()
  jest.advanceTimersByTime(1)
  expect([ring.mock.calls.length, jest.getTimerCount()]).toEqual([1, 0])
})

test('it can be cancelled during that rest', () => {
  const timer = Timer.after(10, jest.fn())
  lag(3)
  jest.advanceTimersByTime(11)
  expect(jest.getTimerCount()).toBe(1)
  timer.cancel()
  expect(jest.getTimerCount()).toBe(0)
})

test('a time that has passed rings soon, but never during the call', () => {
  const ring = jest.fn()
  new Timer(-5, ring)
  expect(ring).not.toHaveBeenCalled()
  jest.advanceTimersByTime(0)
  expect(ring).toHaveBeenCalledTimes(1)
})

test('no delay is asked for that the host would warn of or cut short', () => {
  const spy = jest.spyOn(globalThis, 'setTimeout')
  for (const at of [-5, 0.2, 2 ** 31, Infinity]) new Timer(at, jest.fn()).cancel()
  const delays = spy.mock.calls.map(([, delay]) => delay)
  spy.mockRestore()
  expect(delays).toEqual([0, 1, 2 ** 31 - 1, 2 ** 31 - 1])
})
