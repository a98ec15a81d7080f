// The library's errors as JSON, and back. Part of the stored format.
import * as t from 'io-ts'
import * as S from '../../index'
import { describe } from '../../errors'

type Failure = S.JobFailed | S.DispatchError

const text = t.string
const lines = t.readonlyArray(text)
const optional = t.union([text, t.undefined])

/** A cause can be anything, so only its words are kept. */
const Cause = t.type({ message: text, stack: optional })

const causeToJson = (cause: unknown): t.TypeOf<typeof Cause> => ({
  message: describe(cause),
  stack: cause instanceof Error && typeof cause.stack === 'string' ? cause.stack : undefined
})

const causeOf = ({ message, stack }: t.TypeOf<typeof Cause>): Error =>
  Object.assign(new Error(message), { stack: stack ?? message })

const Origin = t.partial({ queue: text, label: text, group: t.union([text, t.number]) })

const reviver =
  <P extends t.Props>(
    fields: P,
    make: (json: t.TypeOf<t.TypeC<P>> & t.TypeOf<typeof Origin>) => Failure
  ): t.Validate<unknown, Failure> =>
  (json, context) => {
    const read = t.intersection([t.type(fields), Origin]).validate(json, context)
    return read._tag === 'Left' ? read : t.success(make(read.right))
  }

const revivers: Record<Failure['_tag'], t.Validate<unknown, Failure>> = {
  JobFailed: reviver({ job: text, error: t.unknown }, ({ job, error }) => new S.JobFailed(job, error)),
  Cancelled: reviver({ reason: text }, (json) => new S.Cancelled(json.reason, json)),
  Defect: reviver({ cause: Cause }, (json) => new S.Defect(causeOf(json.cause), json)),
  InvalidOptions: reviver({ problems: lines }, (json) => new S.InvalidOptions(json.problems, json)),
  Timeout: reviver({ ms: t.number }, (json) => new S.Timeout(json.ms, json)),
  QueueTimeout: reviver({ ms: t.number }, (json) => new S.QueueTimeout(json.ms, json)),
  QueueFull: reviver(
    { waiting: t.number, running: t.number },
    (json) => new S.QueueFull(json.waiting, json.running, json)
  ),
  QueueClosed: reviver({}, (json) => new S.QueueClosed(json)),
  UnknownJob: reviver({ job: text, nearest: optional }, ({ job, nearest }) => new S.UnknownJob(job, nearest)),
  InvalidPayload: reviver({ job: optional, problems: lines }, (json) => new S.InvalidPayload(json.job, json.problems)),
  JobNotFound: reviver({ job: text, id: text }, ({ job, id }) => new S.JobNotFound(job, id)),
  Unavailable: reviver(
    { cause: Cause, uncertain: t.boolean, id: optional },
    ({ cause, uncertain, id }) => new S.Unavailable(causeOf(cause), uncertain, id)
  )
}

const Tagged = t.type({ _tag: t.keyof(revivers) })

export const StoredFailure = new t.Type<Failure, unknown>(
  'Failure',
  (value): value is Failure => value instanceof Error && Tagged.is(value),
  (json, context) => {
    const tagged = Tagged.validate(json, context)
    return tagged._tag === 'Left' ? tagged : revivers[tagged.right._tag](json, context)
  },
  (failure) => {
    const { name: _name, ...fields } = failure
    if (failure._tag === 'Cancelled') return { ...fields, reason: describe(failure.reason) }
    return 'cause' in fields ? { ...fields, cause: causeToJson(fields.cause) } : fields
  }
)
