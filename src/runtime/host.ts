// Node's modules are asked for at run time, so that a bundler sees no import of them. Elsewhere they are absent.
const host: Partial<NodeJS.Process> | undefined = globalThis.process

export const asyncHooks = /* @__PURE__ */ host?.getBuiltinModule?.('node:async_hooks')

export const nodeTimers = /* @__PURE__ */ host?.getBuiltinModule?.('node:timers/promises')
