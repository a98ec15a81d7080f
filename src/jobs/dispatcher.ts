// What all dispatchers share: the checks on the way in, and decoding on the way out.
import type { Either } from 'fp-ts/lib/Either.js'
import type { TaskEither } from 'fp-ts/lib/TaskEither.js'
import { QueueClosed } from '../errors'
import { options, read } from '../options/codec'
import { failing, left, right } from '../result'
import { attempt } from '../runtime/call'
import { currentScope } from '../runtime/context'
import { mismatch } from '../show'
import { catalogueOf, type Catalogue } from './catalogue'
import type { AnyJobDefinition, JobDefinition } from './definition'
import { InvalidPayload, type DispatchError } from './errors'
import { aDefinition, DispatchOptions, shortText } from './options'
import { decode, encode, type Payload } from './payload'
import type { Outcome } from './perform'
import type { Dispatcher, Order, Transport } from './types'
import { Underway } from './underway'

const Reference = options<{ readonly definition: AnyJobDefinition; readonly id: string }>(
  'arguments',
  { definition: aDefinition, id: shortText },
  { required: ['definition', 'id'] }
)

function orderOf(
  name: string,
  input: Either<InvalidPayload, Payload>,
  given: unknown = {}
): Either<DispatchError, Order> {
  const options = read(DispatchOptions, given)
  if (options._tag === 'Left') return options
  return input._tag === 'Left' ? input : right({ name, json: input.right.json, options: options.right })
}

function typedOrder<I, E, A>(job: JobDefinition<I, E, A>, input: I, options: unknown): Either<DispatchError, Order> {
  const checked = read(aDefinition, job)
  return checked._tag === 'Left' ? checked : orderOf(job.name, encode(job, 'input', input), options)
}

function messageOrder(
  find: Catalogue<AnyJobDefinition>,
  message: unknown,
  options: unknown
): Either<DispatchError, Order> {
  const refuse = (problem: string): Either<InvalidPayload, never> => left(new InvalidPayload(undefined, [problem]))
  if (typeof message !== 'object' || message === null || Array.isArray(message))
    return refuse(mismatch('message', 'an object with a name and an input', message))
  const { name, input }: { readonly name?: unknown; readonly input?: unknown } = message
  if (!shortText.is(name)) return refuse(mismatch('message.name', shortText.name, name))
  const job = find(name)
  return job._tag === 'Left' ? job : orderOf(name, decode(job.right, 'input', input), options)
}

function decoded<I, E, A>(job: JobDefinition<I, E, A>, outcome: Outcome): Either<E | DispatchError, A> {
  if (outcome._tag === 'Right') {
    const output = decode(job, 'output', outcome.right)
    return output._tag === 'Left' ? output : right(output.right.value)
  }
  if (outcome.left._tag !== 'JobFailed') return left(outcome.left)
  const error = decode(job, 'error', outcome.left.error)
  return error._tag === 'Left' ? error : left(error.right.value)
}

/** `accept` knows only the jobs in `definitions`. */
export function dispatcherOn(transport: Transport, definitions: ReadonlyArray<AnyJobDefinition>): Dispatcher {
  const find = catalogueOf(definitions, ({ name }) => name)
  const calls = new Underway()
  let closing: Promise<void> | undefined

  const call =
    <Checked, E, A>(
      check: () => Either<DispatchError, Checked>,
      act: (checked: Checked) => TaskEither<E, A>
    ): TaskEither<E | DispatchError, A> =>
    () =>
      calls.track(
        attempt<E | DispatchError, A>(currentScope(), () => {
          const checked = check()
          return (checked._tag === 'Left' ? failing(checked.left) : act(checked.right))()
        })
      )

  const ifOpen = (check: () => Either<DispatchError, Order>) => (): Either<DispatchError, Order> =>
    closing === undefined ? check() : left(new QueueClosed())

  const decoding =
    <I, E, A>(job: JobDefinition<I, E, A>, task: () => Promise<Outcome>): TaskEither<E | DispatchError, A> =>
    async () =>
      decoded(job, await task())

  return {
    run: (job, input, options) =>
      decoding(
        job,
        call(
          ifOpen(() => typedOrder(job, input, options)),
          transport.run
        )
      ),
    accept: (message, options) =>
      call(
        ifOpen(() => messageOrder(find, message, options)),
        transport.run
      ),
    submit: (job, input, options) =>
      call(
        ifOpen(() => typedOrder(job, input, options)),
        transport.submit
      ),
    result: (job, id) =>
      decoding(
        job,
        call(
          () => read(Reference, { definition: job, id }),
          () => transport.result(job.name, id)
        )
      ),
    cancel: (job, id) =>
      call(
        () => read(Reference, { definition: job, id }),
        () => transport.cancel(job.name, id)
      ),
    close: () => (closing ??= transport.close(calls.ended()))
  }
}
