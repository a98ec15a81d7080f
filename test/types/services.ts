// The call sites of five long-running services. None needs a cast, or an annotation but a group's error type.
import * as E from 'fp-ts/Either'
import { flow, pipe } from 'fp-ts/function'
import type { IO } from 'fp-ts/IO'
import * as RTE from 'fp-ts/ReaderTaskEither'
import * as RA from 'fp-ts/ReadonlyArray'
import type { ReadonlyNonEmptyArray } from 'fp-ts/ReadonlyNonEmptyArray'
import * as TE from 'fp-ts/TaskEither'
import * as S from 'fp-ts-scheduler'
import * as SR from 'fp-ts-scheduler/ReaderTaskEither'
import { reader, task, typeOf } from './expect'

type Http = { readonly _tag: 'Http'; readonly status: number }
type Reply = { readonly text: string; readonly tokens: number }

// A gateway to a language model
declare const complete: (prompt: string, onToken: IO<void>) => TE.TaskEither<Http, Reply>
declare const tiers: ReadonlyMap<S.Key, S.GroupLimits>
declare const call: TE.TaskEither<Http, Reply>

const model = S.unsafeMakeQueue({
  rate: [
    { limit: 500, per: '1m', counts: 'jobs' },
    { limit: 90_000, per: '1m' }
  ],
  discipline: S.roundRobinByCost((job) => job.group),
  limitsOf: (tenant) => tiers.get(tenant),
  maxHold: '1m'
})

task(
  pipe(
    S.withIdleTimeout('5s', { first: '30s' })((touch) => complete('hello', touch)),
    model.runWith({ group: 'a', cost: 900, finalCost: (outcome) => (E.isRight(outcome) ? outcome.right.tokens : 0) }),
    S.retry({ when: (error) => error._tag === 'Http' && error.status === 429 })
  )
).is<Http | S.QueueError, Reply>()
task(
  pipe(
    call,
    model.runWith({
      finalCost: E.match(
        (error) => (error._tag === 'Http' ? error.status : 0),
        (reply) => reply.tokens
      )
    })
  )
).is<Http | S.QueueError, Reply>()
typeOf(model.fork(call, { finalCost: (outcome) => (E.isRight(outcome) ? outcome.right.tokens : 0) })).is<
  IO<S.Job<Http, Reply>>
>()
S.unsafeMakeWorkerPool([(prompt: string) => complete(prompt, () => undefined)]).runWith({
  finalCost: (outcome) => (E.isRight(outcome) ? outcome.right.tokens : 0)
})
// @ts-expect-error: a reply has no such field
pipe(call, model.runWith({ finalCost: (outcome) => (E.isRight(outcome) ? outcome.right.words : 0) }))
// @ts-expect-error: this finalCost is for another value
model.runWith({ finalCost: (outcome: E.Either<unknown, string>) => (E.isRight(outcome) ? 1 : 0) })(call)

// Options with no finalCost serve any task, and a Queue of one's own still fits.
const urgent = model.runWith({ priority: 1 })
task(urgent(call)).is<Http | S.QueueError, Reply>()
task(flow(urgent, S.retry())(TE.right(1))).is<S.QueueError, number>()
export const plain: S.Queue['run'] = model.runWith({ priority: 1 })
export const own: S.Queue = {
  ...model,
  runWith: (options) => (job) => model.runWith({ ...options, label: 'own' })(job)
}
export const annotated: S.Queue = { ...model, runWith: (_options: S.JobOptions) => model.run }
export const returned = (tenant: string): TE.TaskEither<Http | S.QueueError, Reply> =>
  pipe(call, model.runWith({ group: tenant }))

// A daemon
declare const stop: AbortSignal
declare const poll: TE.TaskEither<Http, number>
declare const compact: TE.TaskEither<'disk full', void>

task(
  S.withTaskGroup<Http | 'disk full'>({ closeWithin: '10s' })((tasks) =>
    pipe(
      TE.fromIO(tasks.fork(pipe(poll, S.retry({ attempts: 5, stop }), S.repeat({ every: '1s', stop })))),
      TE.tapIO(() => tasks.fork(pipe(compact, S.withTimeout('1m'), S.repeat({ delay: '1h', stop })))),
      TE.flatMap((job) => job.result)
    )
  )
).is<Http | 'disk full' | S.QueueError, number>()
task(S.withTaskGroup()((tasks) => TE.as(TE.fromIO(tasks.fork(S.sleep(1))), 'done'))).is<S.QueueError, string>()
// @ts-expect-error: the group was not told of this error
S.withTaskGroup<Http>()((tasks) => TE.fromIO(tasks.fork(compact)))

// A crawler
declare const linksOn: (url: URL) => TE.TaskEither<Http, ReadonlyArray<URL>>

const visit = (tasks: S.TaskGroup<Http>, url: URL): IO<unknown> =>
  tasks.fork(pipe(linksOn(url), TE.map(RA.map((link) => visit(tasks, link)()))), { group: url.host })
task(
  S.withTaskGroup<Http>({ concurrency: 16, perGroup: { concurrency: 2 } })((tasks) =>
    TE.asUnit(TE.fromIO(visit(tasks, new URL('http://localhost'))))
  )
).is<Http | S.QueueError, void>()

// A bulk loader
type File = { readonly bytes: number }
declare const files: AsyncIterable<File>
declare const load: (files: ReadonlyNonEmptyArray<File>) => TE.TaskEither<Http, void>

task(
  pipe(
    files,
    S.chunk({ maxSize: 500, maxWait: '1s', maxWeight: 1e6, weight: (file) => file.bytes }),
    S.forEach((some) => pipe(load(some), model.runWith({ slots: some[0].bytes > 1e6 ? 4 : 1 })), {
      concurrency: 8,
      stop
    })
  )
).is<S.Fault, S.ForEachSummary>()
typeOf(pipe([1, 2], S.chunk({ maxSize: 1 }))).is<AsyncIterable<ReadonlyNonEmptyArray<number>>>()
typeOf(S.chunk({ maxSize: 1 })(files)).is<AsyncIterable<ReadonlyNonEmptyArray<File>>>()
typeOf(S.chunk({ maxWeight: 9, weight: (file: File) => file.bytes })(files)).is<
  AsyncIterable<ReadonlyNonEmptyArray<File>>
>()
// @ts-expect-error: a stream is stopped by leaving its loop
S.stream(load, { concurrency: 1, stop })

// A client of a service whose capacity changes
typeOf(S.adaptConcurrency(model, { max: 100, overloaded: (error) => error === 'busy' })).is<IO<IO<void>>>()

// On readers
type Config = { readonly url: string }
declare const ask: (touch: IO<void>) => RTE.ReaderTaskEither<Config, Http, Reply>

const asked = SR.withIdleTimeout('5s')((touch) => ask(touch))
reader(asked).is<Config, Http | S.Timeout | S.Fault, Reply>()
reader(SR.withTaskGroup<Http, Config>()((tasks) => RTE.asUnit(RTE.fromIO(tasks.fork(asked))))).is<
  Config,
  Http | S.QueueError,
  void
>()
reader(pipe(asked, SR.inQueue(model, { finalCost: (outcome) => (E.isRight(outcome) ? outcome.right.tokens : 0) }))).is<
  Config,
  Http | S.QueueError,
  Reply
>()
