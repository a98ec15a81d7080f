import type * as S from 'fp-ts-scheduler'

/** A second copy of the library, loaded as in a browser: without `AsyncLocalStorage`. */
export function loadWithoutAsyncHooks(): typeof S {
  const hidden = jest.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined)
  let library: typeof S | undefined
  jest.isolateModules(() => (library = jest.requireActual('fp-ts-scheduler')))
  hidden.mockRestore()
  return library as typeof S
}
