/** Sinon, Jest and Vitest all mark their fakes with `clock`. */
export const isTimeFake = (): boolean => 'clock' in setTimeout || 'clock' in Date

/** Node's `AbortSignal.timeout` has timers of its own, which no fake reaches. Gives the way to undo the change. */
export function fakeSignalTimeout(): () => void {
  const real = AbortSignal.timeout
  AbortSignal.timeout = (delay) => {
    const controller = new AbortController()
    setTimeout(() => controller.abort(new DOMException('The operation timed out', 'TimeoutError')), delay)
    return controller.signal
  }
  return () => void (AbortSignal.timeout = real)
}
