// Checksums every file below a directory, a few at a time, and reports those that cannot be read.
import { isUtf8 } from 'node:buffer'
import { once } from 'node:events'
import { opendir } from 'node:fs/promises'
import { parseArgs } from 'node:util'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { checksum, reasonFor } from './checksum'
import { walk, type Entry } from './walk'

const USAGE = `Usage: npx tsx examples/checksums/main.ts [--concurrency 8] <directory>
Exits with 0 if every file was read, 1 if some were not, and 2 if it could not begin.`

/** A name that is not plain text is quoted, with its odd bytes spelt out, so that it cannot forge a line. */
function show(path: Buffer): string {
  if (isUtf8(path) && !/^"|[\p{C}\p{Zl}\p{Zp}]/u.test(path.toString())) return path.toString()
  const spell = (byte: string): string => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`
  return `"${path.toString('latin1').replace(/[^ -~]|["\\]/g, spell)}"`
}

async function readArguments(): Promise<{ directory: Buffer; concurrency: number }> {
  const { values, positionals } = parseArgs({ options: { concurrency: { type: 'string' } }, allowPositionals: true })
  if (positionals.length !== 1) throw new Error(`Expected one directory, but got ${positionals.length}.`)
  const limits = S.Limits.decode({ ...values })
  if (E.isLeft(limits)) throw new Error(limits.left.map(({ message }) => message).join('\n'))
  const directory = Buffer.from(positionals[0])
  await opendir(directory).then(
    (opened) => opened.close(),
    (error) => Promise.reject(new Error(`Cannot read ${show(directory)}: ${reasonFor(error)}.`))
  )
  return { directory, concurrency: limits.right.concurrency ?? 8 }
}

const lineFor = (entry: Entry): TE.TaskEither<string, string> =>
  pipe(
    checksum(entry),
    TE.mapBoth(
      (reason) => `${show(entry.path)}: ${String(reason)}`,
      (hash) => `${hash}  ${show(entry.path)}\n`
    )
  )

async function main(): Promise<number> {
  const given = await TE.tryCatch(readArguments, E.toError)()
  if (E.isLeft(given)) {
    console.error(`${given.left.message}\n${USAGE}`)
    return 2
  }
  const { directory, concurrency } = given.right
  let read = 0
  let unreadable = 0
  for await (const line of pipe(walk(directory), S.stream(lineFor, { concurrency }))) {
    if (E.isLeft(line)) {
      unreadable++
      console.error(`unreadable: ${String(line.left)}`)
    } else {
      read++
      // While this waits for a slow reader, so do the hashing and the walk.
      if (!process.stdout.write(line.right)) await once(process.stdout, 'drain')
    }
  }
  console.error(`${read} read, ${unreadable} unreadable`)
  return unreadable === 0 ? 0 : 1
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has had enough, as in `| head`, needs no message.
  if (error.code !== 'EPIPE') console.error(`Cannot write the checksums: ${reasonFor(error)}.`)
  process.exit(1)
})

void main().then((code) => (process.exitCode = code))
