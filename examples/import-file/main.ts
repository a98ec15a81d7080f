// Imports a large file of JSON lines in batches, in level memory, through an API that sends Retry-After.
// Run it with: npm run build && npx tsx examples/import-file/main.ts [a file, or the number of lines for a sample]
import { createReadStream, statSync } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import * as E from 'fp-ts/Either'
import { flow, pipe } from 'fp-ts/function'
import * as J from 'fp-ts/Json'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { linesOf, type Line } from '../stream-lines/lines'
import { startApi } from './api'
import { Row, storeAt } from './client'
import { writeSample } from './sample'

const BATCH = 500

const decode = ({ text }: Line): E.Either<Error, Row> =>
  pipe(
    text,
    E.flatMap(
      flow(
        J.parse,
        E.mapLeft(() => new Error('not JSON'))
      )
    ),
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
  const importLine = (line: Line) =>
    pipe(
      TE.fromEither(decode(line)),
      TE.flatMap(rows.run),
      TE.orElseFirstIOK((error) => () => console.log(`line ${line.number}: ${error.message}`))
    )
  // Lines, not requests: enough to fill a batch for each of the API's four slots. This is what bounds the memory.
  return pipe(linesOf(createReadStream(path)), S.forEach(importLine, { concurrency: 4 * BATCH }))
}

async function importAndReport(path: string): Promise<void> {
  const { url, seen, stop } = await startApi()
  const summary = await importFile(path, url)()
  stop()
  if (E.isLeft(summary)) throw summary.left
  console.log(`${summary.right.succeeded} imported, ${summary.right.failed} failed`)
  console.log(`the API stored ${seen.rows} rows in ${seen.accepted} requests; their ids add up to ${seen.sumOfIds}`)
  console.log(`it refused ${seen.refused} requests in ${seen.lockouts} lockouts`)
}

async function importSample(lines: number): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'import-file-'))
  const path = join(folder, 'customers.ndjson')
  try {
    await writeSample(path, lines)
    await importAndReport(path)
  } finally {
    await rm(folder, { recursive: true })
  }
}

const given = process.argv[2] ?? '100000'
if (/^\d+$/.test(given)) void importSample(Number(given))
else if (statSync(given, { throwIfNoEntry: false })?.isFile()) void importAndReport(given)
else {
  console.error(`Expected a file or a number of lines, but got ${given}.`)
  process.exitCode = 2
}
