// Starts service.ts, gives it more work than it can finish, and sends it SIGTERM.
// Run it with: npm run build && npx tsx examples/daemon/main.ts
// To see a loop fail for good: MISSING_TABLE=outbox npx tsx examples/daemon/service.ts
import { spawn } from 'node:child_process'
import { on, once } from 'node:events'
import { join } from 'node:path'
import { createInterface } from 'node:readline'

async function main(): Promise<void> {
  const service = spawn(process.execPath, [...process.execArgv, join(__dirname, 'service.ts')], {
    stdio: ['ignore', 'pipe', 'inherit']
  })
  const exited = once(service, 'close').then(([code]) => (process.exitCode = code ?? 1))
  const log = createInterface({ input: service.stdout }).on('line', (line) => console.log(`service: ${line}`))

  /** Waits for a line that begins so, and gives the rest of it. */
  async function logged(start: string): Promise<string> {
    for await (const [line] of on(log, 'line', { close: ['close'] }))
      if (line.startsWith(start)) return line.slice(start.length)
    throw new Error(`the service ended before it logged "${start}"`)
  }
  const url = await logged('listening on ')

  async function ask(ms: number): Promise<void> {
    const answer = await fetch(`${url}/${ms}`).then(
      async (response) => `${response.status} ${await response.text()}`,
      () => 'no connection'
    )
    console.log(`client:  /${ms} got ${answer}`)
  }

  // The two slots go to a request that waits for its second try, and to one that will not beat the deadline.
  const retried = ask(100)
  await logged('roll back 100')
  const slow = ask(60_000)
  await logged('begin 60000')
  // Two more may wait, so the first answer is the refusal of the third.
  const waiting = [30_000, 30_000, 30_000].map(ask)
  await Promise.race(waiting)

  console.log('sending SIGTERM')
  service.kill('SIGTERM')
  await Promise.all([retried, slow, ...waiting])
  await ask(1)
  console.log(`the service exited with ${await exited}`)
}

void main()
