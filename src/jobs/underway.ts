/** Work that closing must wait for. */
export class Underway {
  private readonly promises = new Set<Promise<unknown>>()

  /** `promise` must not reject. */
  track<A>(promise: Promise<A>): Promise<A> {
    this.promises.add(promise)
    void promise.then(() => this.promises.delete(promise))
    return promise
  }

  async ended(): Promise<void> {
    while (this.promises.size > 0) await Promise.all(this.promises)
  }
}
