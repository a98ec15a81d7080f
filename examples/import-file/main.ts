// Imports a large file of JSON lines in batches, in level memory, through an API that sends Retry-After.
// Run it with: npm run build && npx tsx examples/import-file/main.ts [lines]
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as J from 'fp-ts/Json'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { startApi } from './api'
import { Row, storeAt } from './client'
import { linesOf, writeSample } from './file'

const BATCH = 500

const decode = (line: string): E.Either<Error, Row> =>
  pipe(
    J.parse(line),
    E.mapLeft(() => new Error('not JSON')),
    E.filterOrElse(Row.is, () => new Error('not a row'))
  )

function importFile(path: string, url: string) {
  const rows = S.unsafeMakeBatcher({
    resolve: storeAt(url),
    requestId: (row) => row.id,
    resultId: (id) => id,
    maxSize: BATCH,
    maxWait: '100ms'
  })
  return pipe(
    linesOf(path),
    S.forEach((line) => pipe(TE.fromEither(decode(line)), TE.flatMap(rows.run)), {
      // Lines, not requests: enough to fill a batch for each of the API's four slots. This is what bounds the memory.
      concurrency: 4 * BATCH,
      onResult(result, index) {
        if (E.isLeft(result)) console.log(`line ${index + 1}: ${result.left.message}`)
      }
    })
  )
}

async function main(lines: number): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'import-file-'))
  const path = join(folder, 'customers.ndjson')
  const { url, seen, stop } = await startApi()
  try {
    await writeSample(path, lines)
    const summary = await importFile(path, url)()
    if (E.isLeft(summary)) throw summary.left
    console.log(`${summary.right.succeeded} imported, ${summary.right.failed} failed`)
    console.log(`the API stored ${seen.rows} rows in ${seen.accepted} requests; their ids add up to ${seen.sumOfIds}`)
    console.log(`it refused ${seen.refused} requests in ${seen.lockouts} lockouts`)
  } finally {
    stop()
    await rm(folder, { recursive: true })
  }
}

const lines = Number(process.argv[2] ?? 100_000)
if (Number.isSafeInteger(lines) && lines >= 0) void main(lines)
else {
  console.error(`Expected a number of lines, but got ${process.argv[2]}.`)
  process.exitCode = 2
}
