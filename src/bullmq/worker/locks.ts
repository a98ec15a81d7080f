// Renews the locks of the jobs that a worker runs, and stops a job whose lock may have gone to another worker.
// BullMQ 6.7 renews by job id, so there the end of a run that lost its lock would leave the next run's to expire.
import type { Job } from 'bullmq'
import type { Link } from '../../connection'
import { Stopper } from '../../jobs/stopper'
import { HandedBack } from './processor'

interface Lock {
  readonly job: Job<unknown>
  readonly stopper: Stopper
  readonly takenAt: number
  /** A worker that is cut off is told nothing, so the clock must say when the lock has gone. */
  expiry: NodeJS.Timeout | undefined
  isRenewing: boolean
}

const RENEWALS_PER_DURATION = 4

const lose = (lock: Lock | undefined): void => lock?.stopper.stop(new HandedBack("the worker lost the job's lock"))

function expireIn(ms: number, lock: Lock): void {
  clearTimeout(lock.expiry)
  lock.expiry = setTimeout(lose, Math.max(ms, 0), lock)
}

export class Locks {
  private readonly newest = new Map<string, Lock>()
  // With those of runs that have lost their job to a later one.
  private readonly all = new Set<Lock>()
  private closing: HandedBack | undefined = undefined

  constructor(
    private readonly link: Link,
    private readonly lockMs: number
  ) {
    void this.keepRenewing()
  }

  /** Holds the lock of the job with this Redis key until `release` is called. */
  hold(key: string, job: Job<unknown>): { stopper: Stopper; release: () => void } {
    lose(this.newest.get(key))
    const lock: Lock = { job, stopper: new Stopper(), takenAt: performance.now(), expiry: undefined, isRenewing: false }
    if (this.closing !== undefined) lock.stopper.stop(this.closing)
    this.newest.set(key, lock)
    this.all.add(lock)
    const release = (): void => {
      clearTimeout(lock.expiry)
      this.all.delete(lock)
      if (this.newest.get(key) === lock) this.newest.delete(key)
    }
    return { stopper: lock.stopper, release }
  }

  /** Stops every job, and any that comes later. */
  stopAll(): void {
    this.closing = new HandedBack('the worker is closing')
    for (const { stopper } of this.all) stopper.stop(this.closing)
  }

  /** Waits no longer for the handlers that were stopped. */
  giveUp(): void {
    for (const { stopper } of this.all) stopper.giveUp()
  }

  /** Most jobs are short, so the first round that sees a lock only sets its timer. */
  private async keepRenewing(): Promise<void> {
    while (!this.link.closed) {
      for (const lock of this.newest.values()) {
        if (lock.expiry === undefined) expireIn(lock.takenAt + this.lockMs - performance.now(), lock)
        else if (!lock.isRenewing) this.renew(lock).catch(this.link.report)
      }
      await this.link.pause(this.lockMs / RENEWALS_PER_DURATION)
    }
  }

  private async renew(lock: Lock): Promise<void> {
    lock.isRenewing = true
    const renewed = await lock.job.extendLock(`${lock.job.token}`, this.lockMs).finally(() => (lock.isRenewing = false))
    if (!this.all.has(lock)) return
    if (renewed === 1) return expireIn(this.lockMs, lock)
    lose(lock)
    throw new Error(`could not renew lock for job ${lock.job.id}`)
  }
}
