// The clock and the timer functions are looked up at each use, so that fake timers can be installed at any time.
export const now = (): number => performance.now()

// A longer delay overflows, and fires at once.
const LONGEST_DELAY = 2 ** 31 - 1

/** Calls `ring` once, when the clock has reached `at`. Until then it keeps the process alive, even for `Infinity`. */
export class Timer {
  private handle: ReturnType<typeof setTimeout>
  // Fake timers may come or go in between, and a handle means nothing to the other kind.
  private clear = clearTimeout

  constructor(
    readonly at: number,
    private readonly ring: () => void,
    delay: number = at - now()
  ) {
    this.handle = this.arm(delay)
  }

  static after(delay: number, ring: () => void): Timer {
    return new Timer(now() + delay, ring, delay)
  }

  cancel(): void {
    const { clear } = this
    clear(this.handle)
  }

  private arm(delay: number): ReturnType<typeof setTimeout> {
    return setTimeout(() => this.wake(), Math.min(Math.max(Math.ceil(delay), 0), LONGEST_DELAY))
  }

  private wake(): void {
    // A real timer can fire a little early.
    const remaining = this.at - now()
    if (remaining <= 0) return this.ring()
    this.clear = clearTimeout
    this.handle = this.arm(remaining)
  }
}
