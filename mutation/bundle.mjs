import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'

// The other suites test the entry points or the build, and are slow.
const FOLDERS = [
  'test/core',
  'test/runtime',
  'test/queue',
  'test/combinators',
  'test/cancellation',
  'test/options',
  'test/peers',
  'test/faults',
  'property-tests'
]
const TOO_SLOW = ['property-tests/walk.test.ts']

export const listSuites = () =>
  FOLDERS.filter(existsSync)
    .flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`))
    .filter((file) => file.endsWith('.test.ts') && !TOO_SLOW.includes(file))

/** The suites and all that they import, as the text of one CommonJS module. Each is evaluated only when asked for. */
export async function bundle(suites) {
  const contents = `
    exports.installGlobals = require(${JSON.stringify(join(import.meta.dirname, 'globals.mjs'))}).installGlobals
    exports.fastCheck = () => require('fast-check')
    exports.modules = {
      'fp-ts-scheduler': () => require('fp-ts-scheduler'),
      ${suites.map((file) => `'${file}': () => require('./${file}')`).join(',')}
    }`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    // Stryker's sandbox, which it enters only after esbuild is loaded.
    absWorkingDir: process.cwd(),
    alias: { 'fp-ts-scheduler': './src' },
    bundle: true,
    platform: 'node',
    // Jest's packages use it only to tidy stack traces.
    define: { __dirname: JSON.stringify(import.meta.dirname) },
    banner: { js: "'use strict'" },
    // "sideEffects": false would drop the suites, and Stryker's counters with them.
    ignoreAnnotations: true,
    write: false
  })
  return outputFiles[0].text
}
