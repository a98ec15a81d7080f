import type { Either } from 'fp-ts/lib/Either.js'
import { nearest } from '../options/nearest'
import { left, right } from '../result'
import { UnknownJob } from './errors'

/** Finds a job by its name. */
export type Catalogue<Entry> = (name: string) => Either<UnknownJob, Entry>

export function catalogueOf<Entry>(entries: ReadonlyArray<Entry>, nameOf: (entry: Entry) => string): Catalogue<Entry> {
  const byName = new Map(entries.map((entry) => [nameOf(entry), entry]))
  return (name) => {
    const entry = byName.get(name)
    return entry === undefined ? left(new UnknownJob(name, nearest(name, [...byName.keys()]))) : right(entry)
  }
}
