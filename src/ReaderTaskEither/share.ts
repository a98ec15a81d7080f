import type { ReaderIO } from 'fp-ts/lib/ReaderIO.js'
import type { ReaderTaskEither as RTE } from 'fp-ts/lib/ReaderTaskEither.js'
import * as S from '../index'
import { checkedKey } from '../options/settings'
import { provide } from './provide'

/** A function whose calls in one environment share their work. */
export type Shared<Args extends ReadonlyArray<unknown>, R, E, A> = ((...args: Args) => RTE<R, E | S.Fault, A>) & {
  /** The next such call in that environment runs afresh. */
  readonly forget: (...args: Args) => ReaderIO<R, void>
}

const isObject = (value: unknown): value is object => Object(value) === value

/** Makes the environment part of a user's key, as it is of the default one. */
function perEnvironment(key: (...args: unknown[]) => unknown): (env: unknown, ...args: unknown[]) => S.Key {
  const numbers = new WeakMap<object, number>()
  let count = 0
  function nameOf(env: unknown): unknown {
    if (!isObject(env)) return `${typeof env} ${String(env)}`
    if (!numbers.has(env)) numbers.set(env, count++)
    return numbers.get(env)
  }
  return (env, ...args) => JSON.stringify([nameOf(env), checkedKey("a call's key", key(...args))])
}

/**
 * The same function, but calls that overlap share one run. Calls in different environments, compared by identity, never
 * do, or one user's credentials could answer another's call. To share between environments, put one shared function in
 * all of them.
 */
export function share<Args extends ReadonlyArray<unknown>, R, E, A>(
  f: (...args: Args) => RTE<R, E, A>,
  options?: NoInfer<S.ShareOptions<Args>>
): Shared<Args, R, E, A>
export function share(f: (...args: unknown[]) => unknown, options?: S.ShareOptions): unknown {
  const key = options?.key
  const shared = S.share(
    typeof f === 'function' ? (env: unknown, ...args: unknown[]) => provide(env)(f(...args)) : f,
    typeof key === 'function' ? { ...options, key: perEnvironment(key) } : options
  )
  const lift =
    <A>(g: (env: unknown, ...args: unknown[]) => A) =>
    (...args: unknown[]) =>
    (env: unknown): A =>
      g(env, ...args)
  return Object.assign(lift(shared), { forget: lift(shared.forget) })
}
