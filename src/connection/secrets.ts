// Keeps passwords and payloads out of error messages.
import * as t from 'io-ts'
import { show } from '../show'
import { messageOf } from './replies'

const GOT_A_URL = /but got "(?:[^"\\]|\\.)*?(?::\/\/|@)(?:[^"\\]|\\.)*"/

function withoutValue({ context, value, message = '' }: t.ValidationError): t.ValidationError {
  const told = message.replace(`, set to ${show(value)}`, '').replace(GOT_A_URL, 'but got what may be a URL')
  return { context, value, message: told }
}

/** The codec's errors repeat neither the value of an unknown option nor a URL, since either may hold a password. */
export const hidingSecrets = <O>(codec: t.Type<O>): t.Type<O> =>
  new t.Type<O>(
    codec.name,
    codec.is,
    (input, context) => {
      const read = codec.validate(input, context)
      return read._tag === 'Left' ? t.failures(read.left.map(withoutValue)) : read
    },
    t.identity
  )

const ECHOED_ARGUMENTS = /, with args beginning with:.*/s

/** ioredis puts a failed command's arguments on its error, and Redis repeats those of one that it does not know. */
export function redacted<E>(error: E): E {
  if (typeof error !== 'object' || error === null) return error
  const fields = error as Record<string, unknown>
  delete fields.command
  delete fields.previousErrors
  redacted(fields.lastNodeError)
  const echo = ECHOED_ARGUMENTS.exec(messageOf(error))?.[0]
  if (echo !== undefined)
    for (const name of ['stack', 'message'])
      Object.defineProperty(error, name, { value: `${fields[name]}`.replace(echo, ''), configurable: true })
  return error
}
