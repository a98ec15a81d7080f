import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'

export const ROOT = join(__dirname, '../..')

/** The arguments that let Node run TypeScript. */
export const WITH_TSX = ['--import', pathToFileURL(require.resolve('tsx')).href]

export const mainOf = (example: string): string => join(ROOT, 'examples', example, 'main.ts')

/** Runs a program until it exits by itself. `wrapper` is a command to start Node with. */
export function runIn(
  cwd: string,
  main: string,
  args: ReadonlyArray<string> = [],
  wrapper: ReadonlyArray<string> = []
) {
  const [command, ...rest] = [...wrapper, process.execPath, ...WITH_TSX, main, ...args]
  const { status, stdout, stderr, error } = spawnSync(command, rest, { cwd, encoding: 'utf8', timeout: 100_000 })
  if (error !== undefined) throw error
  return { status, stdout, stderr }
}
