import type { Key } from 'fp-ts-scheduler'

/** What a job asks for, with times in whole milliseconds. */
export interface Request {
  readonly priority?: number
  readonly front?: boolean
  readonly key?: Key
  readonly cost?: number
  readonly timeout?: number
  readonly queueTimeout?: number
  readonly group?: Key
  readonly delay?: number
  readonly replace?: boolean
  readonly slots?: number
  readonly maxDelay?: number
  /** What `limitsOf` says of its group. */
  readonly groupLimits?: GroupLimits
}

export interface Rate {
  readonly limit: number
  readonly per: number
  readonly countFrom?: 'start' | 'end'
  readonly burst?: number
  readonly counts?: 'jobs'
}

export interface GroupLimits {
  readonly concurrency?: number
  readonly rate?: ReadonlyArray<Rate>
  readonly capacity?: number
}

export interface Settings extends GroupLimits {
  readonly spacing?: number
  readonly perGroup?: GroupLimits
  readonly timeout?: number
  readonly queueTimeout?: number
  readonly grace?: number
  readonly maxHold?: number
}

export interface Setup extends Settings {
  readonly paused?: boolean
  readonly order?: 'lifo' | 'cheapest'
  /** Whether a task is called some time after its start, as only the core allows. */
  readonly confirmsCalls?: boolean
}

export type Owner = 'queue' | 'group'

export interface ModelJob {
  /** Counts arrivals, from 0. */
  readonly name: number
  readonly request: Request
  priority: number
  place: 'offered' | 'waiting' | 'running' | 'abandoned'
  answered: boolean
  /** The end of its delay. */
  readyAt: number
  /** With `maxDelay`: when the first of the jobs that it took over from was accepted. */
  seriesStart?: number
  /** Whether `maxDelay` ends its wait. */
  isOverdue?: boolean
  deadline: number
  /** The timeout that it started under. */
  allowed: number
  called: boolean
  /** Its place on its key. It rises with acceptance, which for an offer may come after a later job's. */
  turn: number
  /** Whose rates were in force when it started, and have been since. */
  ratedBy: ReadonlyArray<Owner>
  inGrace: boolean
  /** Whether `flush` or `startNext` has chosen it. */
  chosen: 'no' | 'flushed' | 'picked'
}

/** Something that a caller or a subscriber can see. The tags are those of the queue's events. */
export interface News {
  readonly tag: string
  readonly at: number
  readonly name?: number
  /** The class of the error, if the job's answer is not its task's result. */
  readonly error?: string
}

export const isOutcome = ({ tag, name }: News): boolean => name !== undefined && tag !== 'Enqueued' && tag !== 'Started'

export const describeNews = ({ tag, at, name, error }: News): string =>
  [`${at} ms:`, name, tag, error].filter((part) => part !== undefined).join(' ')
