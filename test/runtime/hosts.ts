type Undo = () => void

function hide(owner: object, name: string): Undo {
  const descriptor = Object.getOwnPropertyDescriptor(owner, name) as PropertyDescriptor
  Object.defineProperty(owner, name, { value: undefined, configurable: true })
  return () => void Object.defineProperty(owner, name, descriptor)
}

export const hideGlobal = (name: string): Undo => hide(globalThis, name)

const hosts = {
  Node: (): Undo => () => undefined,
  'a browser': () => hideGlobal('process'),
  'a bundle with a stand-in for process': () => hide(process, 'getBuiltinModule')
}

export type Host = keyof typeof hosts

export const everyHost = Object.keys(hosts) as Host[]

/** A fresh copy of a module of the runtime, as that host would load it. */
export function load<Module>(name: string, host: Host = 'Node'): Module {
  let module: Module | undefined
  const undo = hosts[host]()
  try {
    jest.isolateModules(() => (module = jest.requireActual(`fp-ts-scheduler/runtime/${name}`)))
  } finally {
    undo()
  }
  return module as Module
}

/** For each test, a clock that moves only when told to, under timers that are real. */
export function useHandClock(): { time: number; reads: number } {
  const clock = { time: 0, reads: 0 }
  let spy: jest.SpyInstance
  beforeEach(() => {
    Object.assign(clock, { time: 1000, reads: 0 })
    spy = jest.spyOn(performance, 'now').mockImplementation(() => (clock.reads++, clock.time))
  })
  afterEach(() => spy.mockRestore())
  return clock
}

/** Lets a long chain of promises run, but not the event loop. */
export async function microtasks(): Promise<void> {
  for (let count = 0; count < 50; count++) await undefined
}
