// All that the library takes from the place where it runs. Nothing else touches a clock, a timer or the event loop.

// Node's modules are asked for at run time, so that a bundler sees no import of them. Elsewhere they are absent.
const node: Partial<NodeJS.Process> | undefined = globalThis.process

// The `as-browser` entry point leaves this mark, for tests.
const findAsyncHooks = () =>
  Symbol.for('fp-ts-scheduler.v1.as-browser') in globalThis ? undefined : node?.getBuiltinModule?.('node:async_hooks')

export const asyncHooks = /* @__PURE__ */ findAsyncHooks()

const nodeTimers = /* @__PURE__ */ node?.getBuiltinModule?.('node:timers/promises')

/** One pair of timer functions, real or fake, with the clock that goes with them. */
export interface Timers {
  readonly set: typeof setTimeout
  readonly clear: typeof clearTimeout
  readonly fake: boolean
  /** `node:test` drops its timers between tests with no sign, and clearing one of those makes it lose another. */
  readonly forgetful: boolean
  /** Times from different clocks cannot be compared. */
  readonly clock: { now(): number }
  /** How far these timers have been seen to run ahead of that clock. */
  lead: number
}

const realClock = { now: (): number => performance.now() }

const isNodeMock = (): boolean => setTimeout.name.includes('createTimer')

function fakeClock(): Timers['clock'] | undefined {
  // Sinon, Jest and Vitest mark their fakes with their clock, which has a `performance` even if that is not installed.
  const marked = [setTimeout, clearTimeout, setInterval].find((timer) => 'clock' in timer) as
    { readonly clock: { readonly performance?: Timers['clock'] } } | undefined
  if (marked !== undefined) return marked.clock.performance ?? realClock
  // Jest's legacy fakes have no clock, so only our timers tell the time. A mere spy would leave `nextTick` alone.
  if ('_isMockFunction' in setTimeout && '_isMockFunction' in (node?.nextTick ?? {})) return { now: () => 0 }
  if (!isNodeMock()) return undefined
  // `node:test` never fakes `performance`, and may leave `Date` alone too. But a new timer knows when it is due.
  const [set, clear] = [setTimeout, clearTimeout]
  return {
    now() {
      const probe = set(() => undefined, 1)
      clear(probe)
      return ((probe as { runAt?: number }).runAt ?? 1) - 1
    }
  }
}

let installed: Timers | undefined

function lookUpTimers(): Timers {
  const fake = fakeClock()
  const clock = fake ?? realClock
  const lead = installed?.clock === clock ? installed.lead : 0
  return (installed = {
    set: setTimeout,
    clear: clearTimeout,
    fake: fake !== undefined,
    forgetful: isNodeMock(),
    clock,
    lead
  })
}

const realSetTimeout = globalThis.setTimeout

// Fake timers replace none of these, so a turn never waits for a test to advance its clock.
function turn(action: () => void): void {
  if (nodeTimers !== undefined) return void nodeTimers.scheduler.yield().then(action)
  if (typeof MessageChannel === 'undefined') return void realSetTimeout(action)
  const { port1, port2 } = new MessageChannel()
  port1.onmessage = () => {
    port1.close()
    action()
  }
  port2.postMessage(undefined)
}

export const host = {
  /** Looked up at each use, so that fake timers can come and go at any time. */
  timers: (): Timers => (installed?.set === setTimeout ? installed : lookUpTimers()),
  /** Calls `action` once the event loop has looked for I/O, and after the microtasks of all earlier such calls. */
  turn,
  /** A fake clock says nothing of how long work takes, so there a time slice is so many tasks. */
  workPerFakeSlice: 2 ** 20
}

export const timeOn = ({ clock, lead }: Timers): number => clock.now() + lead

/** The host's time, in milliseconds. */
export const now = (): number => timeOn(host.timers())
