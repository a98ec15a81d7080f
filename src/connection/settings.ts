// The types of ioredis's options. It checks none of them: a timeout given as text, as in a URL, throws in a callback.
import { createSecureContext } from 'node:tls'
import { describe, InvalidOptions } from '../errors'
import { mismatch } from '../show'

export type Settings = Readonly<Record<string, unknown>>

export const LONGEST_TIMER_MS = 2 ** 31 - 1
export const CALLBACK = /Strategy$|^(reconnectOnError|natMap)$/

const NUMBER = /(Timeout|TimeoutGrace|Interval|RetryTime|MaxConnections|Redirections)$|^retryDelay|^keepAlive$/
const FLAG = /^(enable|disable|autoRe|show|use[A-Z])|^(noDelay|readOnly|monitor|failoverDetector|updateSentinels)$/
const OBJECT = /^(scripts|natMap|himportFieldsets|preferredSlaves|redisOptions)$/
const TEXT = /(username|password|connectionName|clientInfoTag|maintEndpointType)$/i
const WORDS: Settings = { __proto__: null, true: true, 1: true, false: false, 0: false }

export function refuse(problem: string): never {
  throw new InvalidOptions([problem])
}

function readTls(path: string, tls: unknown): unknown {
  try {
    if (typeof tls === 'object') createSecureContext(tls as object)
    return typeof tls === 'string' ? (WORDS[tls.toLowerCase()] ?? tls) : tls
  } catch (cause) {
    // Node ends its message with the value, which may be a passphrase.
    return refuse(`${path}: Node cannot use these TLS options (${describe(cause).replace(/\.? Received .*/s, '')})`)
  }
}

function readSetting(path: string, name: string, value: unknown): unknown {
  const need = (fits: boolean, expected: string, read = value): unknown =>
    fits ? read : refuse(mismatch(path, expected, value))
  const number =
    typeof value === 'number' || (typeof value === 'string' && /^\d+(\.\d+)?$/.test(value.trim())) ? Number(value) : NaN

  if (name === 'autoPipeliningIgnoredCommands') return need(Array.isArray(value), 'an array')
  if (name === 'maintNotifications')
    return need(/^(auto|enabled|disabled)$/.test(`${value}`), 'auto, enabled or disabled')
  if (value === null) return null
  if (name === 'db') return need(Number.isSafeInteger(number) && number >= 0, 'a whole number of at least 0', number)
  if (name === 'protocol') return need(number === 2 || number === 3, '2 or 3', number)
  if (name === 'family' && value !== 'IPv4' && value !== 'IPv6')
    return need([0, 4, 6].includes(number), '0, 4 or 6', number)
  if (name === 'tls' || name === 'sentinelTLS') return readTls(path, value)
  if (name === 'keepAlive' && typeof value === 'boolean') return value
  // As from `Number(process.env.UNSET)`, or the -1 that turns off keep-alive in some clients. Both count as unset.
  if (NUMBER.test(name) && (Number.isNaN(value) || (name === 'keepAlive' && number < 0))) return undefined
  if (NUMBER.test(name)) return need(number >= 0, 'a number of at least 0', Math.min(number, LONGEST_TIMER_MS))
  if (TEXT.test(name)) return need(typeof value !== 'function', 'text')
  if (OBJECT.test(name)) return need(Object(value) === value, 'an object')
  if (CALLBACK.test(name) || /^(Connector|dnsLookup|resolveSrv)$/.test(name))
    return value === false ? null : need(typeof value === 'function', 'a function')
  if (!FLAG.test(name) || typeof value !== 'string') return value
  return need(value.toLowerCase() in WORDS, 'true or false', WORDS[value.toLowerCase()])
}

/** With those that it inherits, from a class for example, but not those of `Object`. */
function namesIn(object: object): string[] {
  const parent = Object.getPrototypeOf(object)
  const inherited = parent === null || Object.getPrototypeOf(parent) === null ? [] : namesIn(parent)
  return [...Object.getOwnPropertyNames(object), ...inherited].filter((name) => name !== 'constructor')
}

/** A plain copy, with each value in the type that ioredis needs. Throws `InvalidOptions`. */
export const readSettings = (path: string, given: object): Settings =>
  Object.fromEntries(
    namesIn(given)
      .map((name) => [name, (given as Settings)[name]] as const)
      .filter(([, value]) => value !== undefined && value !== '')
      .map(([name, value]) => [name, readSetting(`${path}.${name}`, name, value)])
      .filter(([, value]) => value !== undefined)
  )
