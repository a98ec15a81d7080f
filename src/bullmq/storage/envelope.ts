// What is stored with a job. Every later release must read version 1; docs/bullmq.md describes it.
import type { Either, Left } from 'fp-ts/lib/Either.js'
import * as t from 'io-ts'
import { Defect, InvalidPayload } from '../../index'
import type { DispatchError, DispatchRetry, Duration, JobFailed } from '../../index'
import { DEFAULT_ATTEMPTS, DispatchRetry as Retry, LONGEST_DELAY } from '../../jobs/options'
import { explain } from '../../jobs/payload'
import type { Outcome } from '../../jobs/perform'
import type { Order } from '../../jobs/transport'
import { millis } from '../../options/duration'
import { timeout } from '../../options/settings'
import { left, right } from '../../result'
import { StoredFailure } from './failures'

const v = t.literal(1)

const JobEnvelope = t.intersection([
  t.type({ v }),
  t.partial({ input: t.unknown, timeout, retry: Retry, submitted: t.boolean })
])
export type JobEnvelope = t.TypeOf<typeof JobEnvelope>

const OutputEnvelope = t.intersection([t.type({ v }), t.partial({ output: t.unknown })])
const FailureEnvelope = t.type({ v, failure: StoredFailure })

// JSON has no Infinity, and Redis scripts round large numbers.
const MOST_ATTEMPTS = 2 ** 31 - 1

function retryToJson({ attempts = DEFAULT_ATTEMPTS, delay = 0 }: DispatchRetry): DispatchRetry {
  const finite = (duration: Duration): number => Math.min(millis(duration), LONGEST_DELAY)
  return {
    attempts: Math.min(attempts, MOST_ATTEMPTS),
    delay:
      typeof delay === 'object'
        ? { ...delay, base: finite(delay.base), max: delay.max && finite(delay.max) }
        : finite(delay)
  }
}

/** `submitted` says that no caller waits for the job. */
export function encodeJob({ json, options }: Order, submitted = false): JobEnvelope {
  const limit = millis(options.timeout)
  return {
    v: 1,
    input: json,
    timeout: limit === Infinity ? undefined : limit,
    retry: options.retry && retryToJson(options.retry),
    submitted: submitted || undefined
  }
}

function decode<A>(codec: t.Decoder<unknown, A>, name: string, json: unknown): Either<InvalidPayload, A> {
  const read = codec.decode(json)
  return read._tag === 'Left' ? left(new InvalidPayload(name, explain(read.left, 'envelope'))) : read
}

export const decodeJob = (name: string, data: unknown): Either<InvalidPayload, JobEnvelope> =>
  JobEnvelope.is(data) ? right(data) : decode(JobEnvelope, name, data)

export const decodeStoredJob = (name: string, text: string): Either<InvalidPayload, JobEnvelope> =>
  decodeJob(name, parsed(text))

export const isOfLaterVersion = (data: unknown): boolean => t.UnknownRecord.is(data) && Number(data.v) > v.value

export const wasSubmitted = (data: unknown): boolean => t.UnknownRecord.is(data) && data.submitted === true

export const encodeOutput = (output: unknown): t.TypeOf<typeof OutputEnvelope> => ({ v: 1, output })

/** As text, because BullMQ keeps only an error's message. */
export const encodeFailure = (error: JobFailed | DispatchError): string =>
  JSON.stringify(FailureEnvelope.encode({ v: 1, failure: error }))

function parsed(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return text
  }
}

export function decodeOutput(name: string, text: string): Outcome {
  const envelope = decode(OutputEnvelope, name, parsed(text))
  return envelope._tag === 'Left' ? envelope : right(envelope.right.output)
}

export function decodeFailure(name: string, text: string): Left<JobFailed | DispatchError> {
  const json = parsed(text)
  // BullMQ writes its own reasons as plain text, as for a job that has lost its worker too often.
  if (!t.UnknownRecord.is(json)) return { _tag: 'Left', left: new Defect(new Error(text)) }
  const envelope = decode(FailureEnvelope, name, json)
  return envelope._tag === 'Left' ? envelope : { _tag: 'Left', left: envelope.right.failure }
}
