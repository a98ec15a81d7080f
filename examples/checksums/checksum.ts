import { createHash } from 'node:crypto'
import { createReadStream, type Stats } from 'node:fs'
import { lstat, stat } from 'node:fs/promises'
import { getSystemErrorMap } from 'node:util'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import type { Entry } from './walk'

/** Such as "permission denied". Node's own message would repeat the path, control codes and all. */
export function reasonFor(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException
  return getSystemErrorMap().get(errno ?? 0)?.[1] ?? message
}

function kindOf(stats: Stats): string {
  if (stats.isDirectory()) return 'a link to a folder'
  return stats.isFIFO() ? 'a named pipe' : stats.isSocket() ? 'a socket' : 'a device'
}

async function sha256(path: Buffer, signal: AbortSignal): Promise<string> {
  const stats = await stat(path).catch(async (error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' && (await lstat(path)).isSymbolicLink() ? new Error('broken link') : error
  })
  // Before opening it: a pipe would block for ever, and a device may never end.
  if (!stats.isFile()) throw new Error(`not a file but ${kindOf(stats)}`)
  const hash = createHash('sha256')
  for await (const chunk of createReadStream(path, { signal })) hash.update(chunk)
  return hash.digest('hex')
}

/** The entry's SHA-256, or why it has none. */
export const checksum = ({ path, error }: Entry): TE.TaskEither<string | S.Fault, string> =>
  error === undefined
    ? S.fromPromise((signal) => sha256(path, signal), reasonFor)
    : TE.left(`cannot list the folder: ${reasonFor(error)}`)
