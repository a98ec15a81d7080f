import { inspect } from 'node:util'
import type { Redis } from 'ioredis'
import { isDemotion, redacted, tookNoEffect } from '../../src/connection'
import { TICK_MS, Watchdog } from '../../src/connection/watchdog'

test('an error keeps its words and its code, and loses the arguments of its command', () => {
  const message = "ERR unknown command 'hello', with args beginning with: '3' 'AUTH' 'me' 'hunter2'"
  const command = { name: 'evalsha', args: ['PRIVATE'] }
  const lastNodeError = Object.assign(new Error('OOM'), { command })
  const error = redacted(
    Object.assign(new Error(message), { code: 'E', command, lastNodeError, previousErrors: [{ command }] })
  )
  expect([error.message, error.code]).toEqual(["ERR unknown command 'hello'", 'E'])
  expect(inspect(error, { depth: 9 })).not.toMatch(/hunter2|PRIVATE/)
})

test.each([
  ["READONLY You can't write against a read only replica. script: 1f, on @user_script:1.", true],
  ["ERR Error running script (call to f_1f): @user_script:1: -READONLY You can't write", true],
  ['UNBLOCKED force unblock from blocking operation, instance state changed (master -> replica?)', true],
  ["OOM command not allowed when used memory > 'maxmemory'.", false]
])('%s: a demotion is %s', (message, expected) => expect(isDemotion(new Error(message))).toBe(expected))

test.each([
  ["OOM command not allowed when used memory > 'maxmemory'. script: 1f, on @user_script:1.", true],
  ['ERR Error running script (call to f_1f): @user_script:1: @user_script: 1: -OOM command not allowed', true],
  ["NOPERM User u has no permissions to run the 'zadd' command script: 1f, on @user_script:1.", false],
  ["ERR The user executing the script can't run this command or subcommand", false]
])('%s: that it took no effect is %s', (message, expected) => expect(tookNoEffect(new Error(message))).toBe(expected))

describe('silence', () => {
  function owing(name: string) {
    const commandQueue = { length: 1, peekFront: () => ({ command: { name } }) }
    const client = { status: 'ready', stream: { bytesRead: 0 }, commandQueue }
    const watchdog = new Watchdog(client as unknown as Redis, 1000)
    /** Undefined if it is not found silent in a minute. */
    function lasts(meanwhile = () => {}): number | undefined {
      client.stream = { bytesRead: 0 }
      for (let ms = 0; ms < 60_000; ms += TICK_MS, meanwhile()) if (watchdog.tick()) return ms
      return undefined
    }
    return { client, lasts }
  }

  test('is not a reply that trickles in, an idle connection or a blocking wait', () => {
    const { client, lasts } = owing('evalsha')
    expect(lasts(() => void client.stream.bytesRead++)).toBeUndefined()
    client.commandQueue.length = 0
    expect([lasts(), owing('bzpopmin').lasts()]).toEqual([undefined, 2000])
  })

  test('may last longer at each resending, until all is answered', () => {
    const { client, lasts } = owing('evalsha')
    expect([lasts(), lasts(), lasts()]).toEqual([1000, 2000, 4000])
    client.commandQueue.length = 0
    lasts()
    client.commandQueue.length = 1
    expect(lasts()).toBe(1000)
  })
})
