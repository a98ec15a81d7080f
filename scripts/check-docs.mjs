// Compiles the examples, and each TypeScript block of the README and docs as a module of its own, against the built
// package. Also follows every relative link.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { root, runTool } from './scratch.mjs'

const CODE_BLOCK = /^ *```(\w*)\n([\s\S]*?)^ *```$/gm
const RELATIVE_LINK = /\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g
const NOT_PROGRAMS = ['sh', 'text', 'json']

const blocks = join(root, '.build')
const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md')
)
const problems = []

const anchorsOf = (file) =>
  [...readFileSync(file, 'utf8').matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  )

rmSync(blocks, { recursive: true, force: true })
mkdirSync(blocks)
for (const page of pages) {
  const text = readFileSync(join(root, page), 'utf8')
  for (const { 1: language, 2: code, index } of text.matchAll(CODE_BLOCK)) {
    // Padded, so that an error names the page's own line.
    const padding = '\n'.repeat(text.slice(0, index).split('\n').length)
    if (/^tsx?$/.test(language))
      writeFileSync(
        join(blocks, `${page.replace('/', '-')}.${padding.length}.${language}`),
        `${padding}${code}export {}\n`
      )
    else if (!NOT_PROGRAMS.includes(language))
      problems.push(`${page}:${padding.length}: mark this block as ts, tsx or ${NOT_PROGRAMS.join(', ')}`)
  }
  for (const [link, path, anchor] of text.replace(CODE_BLOCK, '').matchAll(RELATIVE_LINK)) {
    const target = path === '' ? join(root, page) : join(root, dirname(page), path)
    if (!existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor)))
      problems.push(`${page}: ${link} leads nowhere`)
  }
}
if (problems.length > 0) throw new Error(problems.join('\n'))

writeFileSync(
  join(blocks, 'tsconfig.json'),
  JSON.stringify({ extends: '../examples/tsconfig.json', compilerOptions: { types: ['node', 'jest'] }, include: ['*'] })
)
runTool('tsc', '-p', blocks)
runTool('tsc', '-p', 'examples')
console.log(`${readdirSync(blocks).length - 1} code blocks and the examples compile`)
rmSync(blocks, { recursive: true })
