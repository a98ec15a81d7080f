// A worker's hold on the jobs that it runs. A job whose lock may have gone to another worker must stop.
import { HandedBack } from './processor'

export interface Lease {
  readonly stop: AbortController
  readonly expiry: NodeJS.Timeout
}

const revoke = (lease: Lease | undefined): void => lease?.stop.abort(new HandedBack("the worker lost the job's lock"))

/** By each job's Redis key. A lease ends by the clock, as a worker that is cut off is told nothing. */
export class Leases {
  private readonly held = new Map<string, Lease>()
  private closing: HandedBack | undefined = undefined

  constructor(private readonly lockMs: number) {}

  take(key: string): Lease {
    this.lose(key)
    const lease: Lease = { stop: new AbortController(), expiry: setTimeout(() => revoke(lease), this.lockMs) }
    if (this.closing !== undefined) lease.stop.abort(this.closing)
    this.held.set(key, lease)
    return lease
  }

  renew(key: string): void {
    this.held.get(key)?.expiry.refresh()
  }

  lose(key: string): void {
    revoke(this.held.get(key))
  }

  release(key: string, lease: Lease): void {
    clearTimeout(lease.expiry)
    if (this.held.get(key) === lease) this.held.delete(key)
  }

  /** Stops every job, and any that comes later. */
  stopAll(): void {
    this.closing = new HandedBack('the worker is closing')
    for (const { stop } of this.held.values()) stop.abort(this.closing)
  }
}
