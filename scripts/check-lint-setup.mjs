// Lints a small project with the tutorial's own configuration, against the built package.
import { deepStrictEqual } from 'node:assert'
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { ESLint } from 'eslint'
import { blocksOf } from './docs/pages.mjs'
import { root } from './scratch.mjs'

const SLIPS = [
  'await queue.close',
  'queue.fork(task)',
  'queue.pause',
  "queue.holdFor('1s')",
  'queue.configure({ concurrency: 1 })',
  'queue.subscribe(console.log)',
  'queue.run(task)',
  'export const result = await queue.run(task)',
  "process.on('SIGTERM', () => queue.close)",
  'Array.of(task).forEach((each) => queue.fork(each))'
]
const CORRECT = [
  "import * as S from 'fp-ts-scheduler'",
  'const queue = S.unsafeMakeQueue({})',
  'const task = S.sleep(1)',
  'await queue.close()',
  'queue.fork(task)()',
  'queue.pause()',
  'await queue.run(task)()',
  'void queue.subscribe(console.log)()'
]

const lines = [...CORRECT, ...SLIPS]
const files = {
  'eslint.config.mjs': blocksOf('docs/tutorial.md').find(({ code }) => code.startsWith('// eslint.config.mjs')).code,
  'tsconfig.json': JSON.stringify({ compilerOptions: { strict: true, module: 'nodenext', types: ['node'] } }),
  'main.mts': lines.join('\n')
}

// Inside the checkout, so that the package's own name resolves.
const project = join(root, '.build/lint-setup')
mkdirSync(project, { recursive: true })
for (const [name, text] of Object.entries(files)) writeFileSync(join(project, name), text)
const [{ messages }] = await new ESLint({ cwd: project }).lintFiles('main.mts')
rmSync(project, { recursive: true })

deepStrictEqual([...new Set(messages.map(({ line }) => lines[line - 1]))], SLIPS)
console.log(`The tutorial's lint rules catch all ${SLIPS.length} slips, and no correct line`)
