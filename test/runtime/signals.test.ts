import { getEventListeners } from 'node:events'
import { isSignal, onAbort } from '../../src/runtime/signals'

test('a signal is known by its shape, so that one from another realm will do', () => {
  const addEventListener = () => undefined
  const values = [{ aborted: false, addEventListener }, { aborted: false }, { addEventListener }, null, undefined]
  expect(values.map(isSignal)).toEqual([true, false, false, false, false])
})

test('a listener that leaves twice does not take a later one with it', () => {
  const controller = new AbortController()
  const [gone, later, last] = [jest.fn(), jest.fn(), jest.fn()]
  const leave = onAbort(controller.signal, { cancel: gone })
  leave()
  onAbort(controller.signal, { cancel: later })
  leave()
  onAbort(controller.signal, { cancel: last })
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1)
  controller.abort()
  expect([gone, later, last].map((listener) => listener.mock.calls.length)).toEqual([0, 1, 1])
})

test('the others still hear when one listener has left', () => {
  const controller = new AbortController()
  const stays = jest.fn()
  onAbort(controller.signal, { cancel: stays })
  onAbort(controller.signal, { cancel: jest.fn() })()
  controller.abort()
  expect(stays).toHaveBeenCalledTimes(1)
})
