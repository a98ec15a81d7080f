import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { InvalidOptions, type Fault } from '../errors'
import { Limits } from '../options/limits'
import { left } from '../result'
import { itself, over, readLimits } from './many/over'
import type { ErrorsIn, Given, Source, Tasks, ValuesIn } from './many/types'

/** The first outcome, `Left` or `Right`. The other tasks are cancelled. No tasks at all is `InvalidOptions`. */
export function race<Seen extends Tasks = Tasks>(
  limits?: Limits<ErrorsIn<Seen>, ValuesIn<Seen>>
): <S extends Tasks>(tasks: Given<S, Seen>) => TaskEither<ErrorsIn<S> | Fault, ValuesIn<S>>
export function race(limits?: Limits): (tasks: Source<TaskEither<unknown, unknown>>) => TaskEither<unknown, unknown> {
  const options = readLimits(Limits, limits)
  return (tasks) =>
    over(options, tasks, () => ({
      taskFor: itself,
      collect: (outcome) => outcome,
      conclude: (remaining) =>
        remaining === 0 ? left(new InvalidOptions(['race: expected at least one task, but got none'])) : undefined
    }))
}
