// Throw-away projects outside the checkout, for trying the package as a user gets it.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export const root = join(import.meta.dirname, '..')
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))

/** `''` for the main entry point, else `'/core'` and so on. `as-browser` exports nothing, and must be loaded first. */
export const entryPoints = Object.keys(manifest.exports)
  .filter((path) => path !== './package.json' && path !== './as-browser')
  .map((path) => path.slice(1))

export function run(cwd, command, ...args) {
  execFileSync(command, args, { cwd, stdio: ['ignore', 'inherit', 'inherit'], timeout: 600_000 })
}

export const runTool = (name, ...args) => run(root, join(root, 'node_modules/.bin', name), ...args)

let scratch

function scratchFolder() {
  if (scratch === undefined) {
    scratch = mkdtempSync(join(tmpdir(), 'fp-ts-scheduler-'))
    process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
  }
  return mkdtempSync(join(scratch, 'project-'))
}

/** Builds and packs the library, and gives the tarball's path. */
export function pack() {
  const folder = scratchFolder()
  run(root, 'npm', 'pack', '--silent', '--pack-destination', folder)
  return join(folder, `${manifest.name}-${manifest.version}.tgz`)
}

/** A project that holds the programs of scripts/consumer, with these packages installed. */
export function projectWith(...packages) {
  const folder = scratchFolder()
  cpSync(join(root, 'scripts/consumer'), folder, { recursive: true })
  writeFileSync(join(folder, 'package.json'), '{ "private": true }')
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--loglevel=error', ...packages)
  return folder
}
