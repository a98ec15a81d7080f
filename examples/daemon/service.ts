// Three loops and an HTTP server that live and end together. On SIGTERM or SIGINT each finishes what it has begun,
// within a deadline. If a loop fails for good, the others are cancelled.
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as IO from 'fp-ts/IO'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import { sql, sweep } from './database'
import { DEADLINE, serveUntil } from './http'

const shutdown = new AbortController()
// Not `once`: a second signal would then kill the process in the middle of its clean-up.
for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => shutdown.abort())

const untilShutdown = pipe(
  S.sleep(Infinity),
  S.withSignal(shutdown.signal),
  S.catchTag('Cancelled', () => TE.of(undefined))
)

/** Holds a table's lock, and sweeps it until the shutdown. Three failures in a row end it. */
const loop = (table: string, every: S.Duration) =>
  S.bracket(
    sql(`lock ${table}`),
    // The retry has no `stop`: cut short, it would give its last error, and that would fail the group.
    () => pipe(sweep(table), S.retry({ attempts: 3, delay: '100ms' }), S.repeat({ every, stop: shutdown.signal })),
    (_, outcome) => sql(`unlock ${table} (${E.isRight(outcome) ? 'finished its step' : outcome.left.name})`)
  )

const parts: ReadonlyArray<TE.TaskEither<Error, unknown>> = [
  serveUntil(untilShutdown),
  loop('outbox', '100ms'),
  loop('sessions', '1s'),
  loop('invoices', '1h')
]

// `closeWithin` counts from the end of the body, which is the shutdown.
const daemon = S.withTaskGroup<Error>({ closeWithin: DEADLINE })((tasks) =>
  pipe(
    TE.fromIO(IO.sequenceArray(parts.map((part) => tasks.fork(part)))),
    TE.flatMap(() => untilShutdown)
  )
)

async function main(): Promise<void> {
  const result = await daemon()
  // The group has waited for all clean-up, so nothing uses the database any more.
  await sql('disconnect')()
  if (E.isRight(result)) return
  console.log(`failed: ${result.left.message}`)
  process.exitCode = 1
}

void main()
