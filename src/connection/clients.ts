// ioredis clients that never give up, and never stay with a server that has stopped being the primary.
import { Cluster, Redis, type Command, type RedisOptions } from 'ioredis'
import { describe } from '../errors'
import { isCluster, type Address, type ClusterConnection } from './address'
import { isDemotion } from './replies'
import { CALLBACK, LONGEST_TIMER_MS } from './settings'

export type Client = Redis | Cluster
type Report = (error: Error) => void
type Strategy = (tries: number) => number | void | null

const LONGEST_RECONNECT_DELAY = 1000
const SHORT_LIVED_MS = 3000
const SENTINEL_TIMEOUT_MS = 2000
const FEWEST_PER_WRITE = 4
const WRITES_IN_FLIGHT = 4
const RESEND = 2

const ourDelay = (tries: number): number => Math.min(tries * 50, LONGEST_RECONNECT_DELAY)

// ioredis waits this long for a socket to close, even one that has, and keeps the process alive meanwhile.
const DEFAULTS = { disconnectTimeout: 500, failoverDetector: true }

// A command waits for the next connection, and BullMQ reads numbers. The timeouts are kept by `Watchdog` and `Requests`.
const FIXED = { maxRetriesPerRequest: null, stringNumbers: false, commandTimeout: undefined, socketTimeout: undefined }

/** The user's delays, but no end to them: a client that has given up would fail every call for good. */
const neverGivingUp =
  (name: string, strategy: Strategy | null | undefined, report: Report) =>
  (tries: number): number => {
    if (strategy === undefined) return ourDelay(tries)
    const delay = strategy?.(tries)
    if (typeof delay === 'number' && delay <= LONGEST_TIMER_MS) return delay
    report(new Error(`connection.${name} gave up, but a queue reconnects until it is closed`))
    return ourDelay(tries)
  }

/** Sets how a client reconnects. It must be called in the turn that made the client. */
function setReconnection(client: Redis, given: RedisOptions, report: Report): Redis {
  const delayAfter = neverGivingUp('retryStrategy', given.retryStrategy, report)
  // ioredis counts tries from one again at each connection, so one that is dropped at once would never slow down.
  let shortLived = 0
  let readyAt = -Infinity
  client.on('ready', () => (readyAt = performance.now()))

  // ioredis would send what was never answered before what was refused, though that came first.
  let hasRefused = false
  client.on('close', () => {
    const unanswered = hasRefused ? client.commandQueue.toArray() : []
    if (hasRefused) client.commandQueue.clear()
    hasRefused = false
    for (const { command, stream } of unanswered) client.sendCommand(command as Command, stream)
  })

  Object.assign(client.options, {
    retryStrategy(tries) {
      if (tries === 1) shortLived = performance.now() - readyAt < SHORT_LIVED_MS ? shortLived + 1 : 0
      return Math.max(delayAfter(tries), ourDelay(shortLived ** 2))
    },
    reconnectOnError(error) {
      const verdict = isDemotion(error) ? RESEND : (given.reconnectOnError?.(error) ?? false)
      hasRefused ||= verdict === RESEND
      // Each command that is refused adds a listener.
      if (verdict) client.stream.setMaxListeners(0)
      if (verdict) client.emit('leaving', error)
      return verdict
    },
    sentinelRetryStrategy: neverGivingUp('sentinelRetryStrategy', given.sentinelRetryStrategy, report),
    sentinelReconnectStrategy: given.sentinelReconnectStrategy ?? ourDelay,
    sentinelCommandTimeout: given.sentinelCommandTimeout ?? SENTINEL_TIMEOUT_MS
  } satisfies RedisOptions)
  // If the database cannot be selected, ioredis would go on in database 0.
  return client.on('error', (error: Error & { readonly command?: { readonly name: string } }) => {
    if (error.command?.name === 'select') client.disconnect(true)
  })
}

/** ioredis hears only a socket's first error. A TLS handshake that is cut short gives more, which would end the process. */
export const ignoreLaterErrors = (client: Redis): Redis =>
  client.on('error', () => client.stream?.on('error', () => undefined))

/** A write costs more than the command in it, so commands share one. But Redis must not idle while they gather. */
export function batchWrites(client: Redis): void {
  const send = client.sendCommand.bind(client)
  let batched = 0
  let held: Redis['stream'] | undefined

  function flush(): void {
    held?.uncork()
    held = undefined
    batched = 0
  }

  client.sendCommand = (command, target) => {
    if (held === undefined && client.status === 'ready') {
      held = client.stream
      held.cork()
      process.nextTick(flush)
    }
    const reply = send(command, target)
    if (++batched >= Math.max(FEWEST_PER_WRITE, client.commandQueue.length / WRITES_IN_FLIGHT)) flush()
    return reply
  }
}

/** ioredis calls these from socket events, where a throw would end the process. */
function withSafeCallbacks<O extends object>(options: O, report: Report): O {
  const safe =
    (callback: (...args: unknown[]) => unknown) =>
    (...args: unknown[]) => {
      try {
        return callback(...args)
      } catch (cause) {
        return report(new Error(`A callback in the connection's options threw: ${describe(cause)}`, { cause }))
      }
    }
  const callbacks = Object.entries(options).filter(
    ([name, value]) => typeof value === 'function' && CALLBACK.test(name)
  )
  return { ...options, ...Object.fromEntries(callbacks.map(([name, callback]) => [name, safe(callback)])) }
}

/** `own` are options for this client alone. It throws if ioredis refuses the options. */
export function open(address: Address, own: RedisOptions, report: Report): Client {
  const given = withSafeCallbacks(address, report)
  if (!isCluster(given)) return setReconnection(new Redis({ ...DEFAULTS, ...given, ...own, ...FIXED }), given, report)
  const { cluster, redisOptions = {}, ...options }: ClusterConnection = given
  return new Cluster([...cluster], {
    // Tries are a tenth of a second apart, so a command outlasts a request's default deadline.
    maxRedirections: 64,
    ...options,
    clusterRetryStrategy: neverGivingUp('clusterRetryStrategy', options.clusterRetryStrategy, report),
    redisOptions: { ...DEFAULTS, ...withSafeCallbacks(redisOptions, report), ...own, ...FIXED }
  })
}
