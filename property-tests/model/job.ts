import type { Key } from 'fp-ts-scheduler'

/** What a job asks for, with times in whole milliseconds. */
export interface Request {
  readonly priority?: number
  readonly front?: boolean
  readonly key?: Key
  readonly cost?: number
  readonly timeout?: number
  readonly queueTimeout?: number
}

export interface Settings {
  readonly concurrency?: number
  readonly rate?: ReadonlyArray<{ readonly limit: number; readonly per: number }>
  readonly spacing?: number
  readonly capacity?: number
  readonly timeout?: number
  readonly queueTimeout?: number
  readonly grace?: number
}

export interface Setup extends Settings {
  readonly paused?: boolean
  readonly lifo?: boolean
}

export interface ModelJob {
  /** Counts arrivals, from 0. */
  readonly name: number
  readonly request: Request
  priority: number
  place: 'offered' | 'waiting' | 'running' | 'abandoned'
  answered: boolean
  deadline: number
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
