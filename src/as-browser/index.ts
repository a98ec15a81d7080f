// A setup file for tests: the library that is loaded after it does without AsyncLocalStorage, as in a browser.
// It imports nothing, since the runtime looks for this mark as it loads.
const MARK = Symbol.for('fp-ts-scheduler.v1.as-browser')

if (!(MARK in globalThis) && Symbol.for('fp-ts-scheduler.v1.scopes') in globalThis)
  throw new Error(
    'fp-ts-scheduler/as-browser came too late, as the library is loaded already: make it the first import, ' +
      "or name it in the test runner's setupFiles or in node --import"
  )

Reflect.defineProperty(globalThis, MARK, { value: true })

export {}
