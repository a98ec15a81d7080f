import * as E from 'fp-ts/Either'
import { constVoid, pipe } from 'fp-ts/function'
import type { IO } from 'fp-ts/IO'
import * as O from 'fp-ts/Option'
import * as TE from 'fp-ts/TaskEither'
import * as t from 'io-ts'
import * as S from 'fp-ts-scheduler'
import { QUOTA, type Prompt } from './model'

const Answer = t.type({ text: t.string, tokens: t.number })

class Throttled extends Error {
  constructor(readonly ms: number) {
    super('too many requests')
  }
}

const model = S.unsafeMakeQueue({
  concurrency: 8,
  rate: [
    { limit: QUOTA.requests, per: QUOTA.per, countFrom: 'end', counts: 'jobs' },
    { limit: QUOTA.tokens, per: QUOTA.per, countFrom: 'end' }
  ],
  discipline: S.roundRobinByCost((job) => job.group),
  limitsOf: (tenant) => (tenant === 'trial' ? { rate: { limit: 600, per: QUOTA.per } } : undefined),
  // One wild Retry-After must not stop every tenant for a day.
  maxHold: '200ms'
})

/** Reads the answer as it streams in, and calls `touch` for each piece. */
const post = (url: string, prompt: Prompt) => (touch: IO<void>) =>
  S.fromPromise(async (signal) => {
    const response = await fetch(url, { method: 'POST', body: JSON.stringify(prompt), signal })
    let body = ''
    for await (const piece of response.body?.pipeThrough(new TextDecoderStream()) ?? []) {
      touch()
      body += piece
    }
    if (response.status === 429)
      throw new Throttled(O.getOrElse(() => 1000)(S.retryAfter(response.headers.get('retry-after'))))
    const answer: unknown = response.ok && JSON.parse(body)
    if (!Answer.is(answer)) throw new Error(`HTTP ${response.status}: ${body}`)
    return answer
  }, E.toError)

/** Reserves the most tokens that a prompt can take, and gives back those that it did not use. */
export function complete(url: string, prompt: Prompt) {
  const estimate = prompt.promptTokens + prompt.maxTokens
  return pipe(
    post(url, prompt),
    S.withIdleTimeout('500ms', { first: '2s' }),
    // Inside the job, so that the hold begins before the slot goes to the next prompt.
    TE.orElseFirstIOK((error) => (error instanceof Throttled ? model.holdFor(error.ms) : constVoid)),
    model.runWith({
      group: prompt.tenant,
      cost: estimate,
      // A refused request used nothing. After any other failure the model may have used it all.
      finalCost: (outcome) =>
        E.isRight(outcome) ? outcome.right.tokens : outcome.left instanceof Throttled ? 0 : estimate
    }),
    S.retry({
      when: (error) => error instanceof Throttled || error instanceof S.Timeout,
      onRetry: ({ error }) => console.log(`trying again: ${error.message}`)
    })
  )
}
