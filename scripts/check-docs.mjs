// Checks the manual against the built package: its links lead somewhere, its TypeScript blocks and the examples compile,
// and the programs of the README and the tutorial print what those pages say.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { brokenLinks } from './docs/links.mjs'
import { allPages, blocksOf } from './docs/pages.mjs'
import { fileNameOf, stepsOf, wrongOutputs } from './docs/steps.mjs'
import { root, runTool } from './scratch.mjs'

const PAGES_TO_RUN = ['README.md', 'docs/tutorial.md']
const NOT_COMPILED = ['sh', 'text', 'json']

// Inside the checkout, so that the package's own name resolves.
const build = join(root, '.build')

function failOn(problems) {
  if (problems.length === 0) return
  console.error(problems.join('\n'))
  process.exit(1)
}

/** Pads the code, so that an error names the page's own line. */
function write(folder, name, { line, code }) {
  mkdirSync(folder, { recursive: true })
  writeFileSync(join(folder, name), `${'\n'.repeat(line)}${code}export {}\n`)
}

const pages = allPages()
const blocks = pages.flatMap(blocksOf)
const programs = blocks.filter(({ language }) => /^(tsx?|js)$/.test(language))

failOn([
  ...pages.flatMap(brokenLinks),
  ...blocks
    .filter((block) => !programs.includes(block) && !NOT_COMPILED.includes(block.language))
    .map(({ page, line }) => `${page}:${line}: mark this block as ts, tsx, js, ${NOT_COMPILED.join(', ')}`)
])

rmSync(build, { recursive: true, force: true })
const folderFor = ({ page, line }) => join(build, `${page.replaceAll('/', '-')}.${line}`)
const steps = PAGES_TO_RUN.flatMap(stepsOf).map((step) => ({ ...step, folder: folderFor(step) }))
for (const { folder, files } of steps) for (const file of files) write(folder, fileNameOf(file), file)
// Any other block is a module by itself.
const isInAStep = ({ page, line }) =>
  steps.some(({ files }) => files.some((file) => file.page === page && file.line === line))
for (const block of programs) if (!isInAStep(block)) write(folderFor(block), `block.${block.language}`, block)

writeFileSync(
  join(build, 'tsconfig.json'),
  JSON.stringify({
    extends: '../examples/tsconfig.json',
    compilerOptions: { types: ['node', 'jest'] },
    include: ['**/*']
  })
)
runTool('tsc', '-p', build)
runTool('tsc', '-p', 'examples')
failOn(await wrongOutputs(steps))

console.log(
  `The links of ${pages.length} pages hold, their code and the examples compile, and ${steps.length} outputs match`
)
rmSync(build, { recursive: true })
