import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as pause } from 'node:timers/promises'

export interface ExampleServer {
  readonly url: string
  /** Its lines of output so far. */
  readonly printed: string[]
  readonly close: () => void
}

/** Runs the server of `examples/browser` on a free port. */
export async function startExample(): Promise<ExampleServer> {
  const env = { ...process.env, PORT: '0' }
  const child = spawn(process.execPath, ['examples/browser/serve.mjs'], { cwd: join(__dirname, '../../..'), env })
  const printed: string[] = []
  let errors = ''
  child.stderr.on('data', (text) => (errors += text))
  const lines = createInterface(child.stdout).on('line', (line) => printed.push(line))
  await Promise.race([once(lines, 'line'), once(child, 'close')])
  if (printed.length === 0) throw new Error(`The example's server did not start: ${errors}`)
  return { url: printed[0], printed, close: () => void child.kill() }
}

export async function eventually<A>(read: () => A | Promise<A>, expected: A): Promise<void> {
  const deadline = Date.now() + 20_000
  while (JSON.stringify(await read()) !== JSON.stringify(expected) && Date.now() < deadline) await pause(20)
  expect(await read()).toEqual(expected)
}
