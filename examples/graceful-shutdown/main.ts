// Starts service.ts, gives it more work than it can finish, and sends it SIGTERM.
// Run it with: npm run build && npx tsx examples/graceful-shutdown/main.ts
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { createInterface } from 'node:readline'

async function main(): Promise<void> {
  const service = spawn(process.execPath, [...process.execArgv, join(__dirname, 'service.ts')], {
    stdio: ['ignore', 'pipe', 'inherit']
  })
  const exited = once(service, 'close').then(([code]) => (process.exitCode = code ?? 1))
  const log = createInterface({ input: service.stdout }).on('line', (line) => console.log(`service: ${line}`))
  const nextLine = async (): Promise<string> => (await once(log, 'line'))[0]
  const url = (await nextLine()).replace('listening on ', '')

  async function ask(ms: number): Promise<void> {
    const answer = await fetch(`${url}/${ms}`).then(
      async (response) => `${response.status} ${await response.text()}`,
      () => 'no connection'
    )
    console.log(`client:  /${ms} got ${answer}`)
  }

  // A job that will beat the deadline and one that will not take the two slots.
  const running = []
  for (const ms of [700, 60_000]) {
    running.push(ask(ms))
    await nextLine()
  }
  // Two more may wait, so the first answer is the refusal of the third.
  const waiting = [30_000, 30_000, 30_000].map(ask)
  await Promise.race(waiting)

  service.kill('SIGTERM')
  await Promise.all([...running, ...waiting])
  await ask(1)
  console.log(`the service exited with ${await exited}`)
}

void main()
