// `forEach` and `stream` on a Node readable: it is read no faster than the work is done, and closed on an early exit.
import { finished } from 'node:stream/promises'
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as J from 'fp-ts/Json'
import * as TE from 'fp-ts/TaskEither'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'
import { linesOf, type Line } from './lines'
import { Log } from './log'

const Request = t.type({ id: t.number, status: t.number })

const decode = ({ number, text }: Line) =>
  pipe(
    text,
    E.flatMap(J.parse),
    E.flatMap(Request.decode),
    E.mapLeft(() => new Error(`line ${number} is damaged`))
  )

/** The sleep stands for a write to a database. */
const store = (line: Line) =>
  pipe(
    TE.fromEither(decode(line)),
    TE.tap(() => S.sleep(5))
  )

async function storeAll(): Promise<void> {
  console.log('forEach: store a log of 1000 lines, 8 at a time')
  const log = new Log(1000)
  let done = 0
  let furthestAhead = 0
  const summary = await pipe(
    linesOf(log),
    S.forEach(store, {
      concurrency: 8,
      onResult(result) {
        furthestAhead = Math.max(furthestAhead, log.produced - ++done)
        if (E.isLeft(result)) console.log(`  ${result.left.message}`)
      }
    })
  )()
  if (E.isLeft(summary)) throw summary.left
  console.log(`  ${summary.right.succeeded} stored, ${summary.right.failed} failed`)
  console.log(`  the source was at most ${furthestAhead} lines ahead`)
}

async function findErrors(): Promise<void> {
  console.log('stream: read an endless log up to its third server error')
  const log = new Log(Infinity)
  let found = 0
  for await (const outcome of pipe(linesOf(log), S.stream(store, { concurrency: 8 }))) {
    // A damaged line can be passed over. A fault means that the stream itself has failed.
    if (E.isLeft(outcome) && S.isFault(outcome.left)) throw outcome.left
    if (E.isLeft(outcome) || outcome.right.status < 500) continue
    console.log(`  request ${outcome.right.id} failed with ${outcome.right.status}`)
    if (++found === 3) break // cancels the writes that still run, and closes the source
  }
  await finished(log).catch(() => undefined) // it rejects, since the log was cut short
  console.log(`  the source made ${log.produced} lines, and is ${log.destroyed ? 'closed' : 'still open'}`)
}

void storeAll().then(findErrors)
