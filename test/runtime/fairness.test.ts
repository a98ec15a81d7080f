import type * as Module from '../../src/runtime/fairness'
import { everyHost, hideGlobal, load, microtasks, useHandClock, type Host } from './hosts'

type Fairness = typeof Module

const fresh = (host?: Host) => load<Fairness>('fairness', host)

describe('the next turn', () => {
  afterEach(() => jest.useRealTimers())

  async function expectATurn({ nextTurn }: Fairness): Promise<void> {
    const came = jest.fn()
    const turn = nextTurn()
    void turn.then(came)
    await microtasks()
    expect(came).not.toHaveBeenCalled()
    expect(nextTurn()).toBe(turn)
    await turn
    expect(nextTurn()).not.toBe(turn)
    await nextTurn()
  }

  test.each(everyHost)('is shared, and comes from the event loop even under fake timers, in %s', async (host) => {
    const fairness = fresh(host)
    jest.useFakeTimers()
    await expectATurn(fairness)
  })

  test('comes without MessageChannel too', async () => {
    const fairness = fresh('a browser')
    jest.useFakeTimers()
    const undo = hideGlobal('MessageChannel')
    await expectATurn(fairness).finally(undo)
  })

  test.each(everyHost)('does not wait for a timer, which a hidden tab would slow, in %s', async (host) => {
    const timer = jest.spyOn(globalThis, 'setTimeout')
    await fresh(host).nextTurn()
    const timersSet = timer.mock.calls.length
    timer.mockRestore()
    expect(timersSet).toBe(0)
  })
})

describe('on a real clock', () => {
  const clock = useHandClock()

  /** How many units of work, each of `ms`, are let through before a yield. */
  function unitsLetThrough({ mustYield }: Fairness, ms: number, most = 1000): number {
    let units = 0
    for (; units < most && !mustYield(); units++) clock.time += ms
    return units
  }

  test('work yields once it has run for more than 4 ms, and until the event loop has turned', async () => {
    const fairness = fresh()
    expect(unitsLetThrough(fairness, 1)).toBe(5)
    expect([fairness.mustYield(), fairness.mustYield(), fairness.mustYield()]).toEqual([true, true, true])
    await fairness.nextTurn()
    clock.time += 100
    expect(unitsLetThrough(fairness, 1)).toBe(5)
  })

  test('quick work reads the clock once in 64 units', () => {
    const fairness = fresh()
    unitsLetThrough(fairness, 0)
    clock.reads = 0
    expect([unitsLetThrough(fairness, 0, 640), clock.reads]).toEqual([640, 10])
  })

  test('work that turns slow is caught within 64 units, and watched closely from then on', async () => {
    const fairness = fresh()
    unitsLetThrough(fairness, 0)
    expect(unitsLetThrough(fairness, 5)).toBeLessThan(64)
    await fairness.nextTurn()
    expect(unitsLetThrough(fairness, 5)).toBeLessThanOrEqual(2)
  })
})

describe('under fake timers', () => {
  beforeEach(() => jest.useFakeTimers())
  afterEach(() => jest.useRealTimers())

  test('the time that passes is no reason to yield', async () => {
    const { mustYield } = fresh()
    mustYield()
    jest.advanceTimersByTime(1000)
    expect(mustYield()).toBe(false)
  })

  test('work yields once in about 2^20 units', async () => {
    const { mustYield, nextTurn } = fresh()
    for (const _ of ['first', 'second']) {
      let units = 0
      while (units < 2 ** 21 && !mustYield()) units++
      expect(Math.abs(units - 2 ** 20)).toBeLessThanOrEqual(128)
      await nextTurn()
    }
  })
})
