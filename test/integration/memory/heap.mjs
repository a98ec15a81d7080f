/** The bytes in use after a full collection. It needs --expose-gc. */
export function heapUsed() {
  globalThis.gc()
  return process.memoryUsage().heapUsed
}
