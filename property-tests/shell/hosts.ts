import * as fc from 'fast-check'
import type * as S from 'fp-ts-scheduler'
import type { host } from 'fp-ts-scheduler/runtime/host'

export type Library = typeof S

export interface Host {
  readonly asyncLocalStorage: boolean
  /** The virtual timers carry no mark of being fake, so the library treats them as it does in production. */
  readonly seemsReal: boolean
  /** The time slice is always spent: under fake timers by a setting, and else because each task keeps the thread busy. */
  readonly busy: boolean
  /** How late each timer of the library fires, in milliseconds. */
  readonly lateness: number
  /** The package is installed twice, and the program takes some functions from each copy. */
  readonly twoCopies?: boolean
}

export const calm: Host = { asyncLocalStorage: true, seemsReal: false, busy: false, lateness: 0 }

export const hosts: fc.Arbitrary<Host> = fc.record(
  {
    asyncLocalStorage: fc.boolean(),
    seemsReal: fc.boolean(),
    busy: fc.boolean(),
    lateness: fc.constantFrom(0, 0, 1, 3),
    twoCopies: fc.constantFrom(false, false, false, true)
  },
  { noNullPrototype: true }
)

interface Copy {
  readonly library: Library
  readonly host: typeof host
}

function load(asyncLocalStorage: boolean): Copy {
  const builtin = process.getBuiltinModule
  const hidden = jest
    .spyOn(process, 'getBuiltinModule')
    .mockImplementation((name: string) =>
      asyncLocalStorage || !name.endsWith('async_hooks') ? builtin(name) : undefined
    )
  let copy: Copy | undefined
  jest.isolateModules(() => {
    copy = {
      library: jest.requireActual('fp-ts-scheduler'),
      host: jest.requireActual('fp-ts-scheduler/runtime/host').host
    }
  })
  hidden.mockRestore()
  return copy as Copy
}

const loaded = new Map<boolean, Copy[]>()

function mix(first: Library, { withTimeout, retry, cancellable, scoped, race, allSettled, share }: Library): Library {
  return { ...first, withTimeout, retry, cancellable, scoped, race, allSettled, share }
}

/** Lends the library as it is on that host. This is all that the laws know of its insides. */
export async function withLibrary<A>(given: Host, use: (S: Library) => Promise<A>): Promise<A> {
  const { asyncLocalStorage, busy, twoCopies } = given
  const copies = loaded.get(asyncLocalStorage) ?? [load(asyncLocalStorage), load(asyncLocalStorage)]
  loaded.set(asyncLocalStorage, copies)
  const [first, second] = copies
  const set = (settings: Partial<typeof host>) => copies.forEach(({ host }) => Object.assign(host, settings))
  const { workPerFakeSlice } = first.host
  set({ workPerFakeSlice: busy ? 0 : workPerFakeSlice })
  try {
    return await use(twoCopies ? mix(first.library, second.library) : first.library)
  } finally {
    set({ workPerFakeSlice })
  }
}
