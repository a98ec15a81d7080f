// The project's Markdown files, and their parts. A page is a path from the root, such as `docs/queue.md`.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { root } from '../scratch.mjs'

const CODE_BLOCK = /^ *```(\w*)\n([\s\S]*?)^ *```$/gm
const NOT_OURS = /^(\.|(node_modules|dist|api|coverage|reference|reports)$)/

const textOf = (page) => readFileSync(join(root, page), 'utf8')

export const allPages = (folder = '') =>
  readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) => !NOT_OURS.test(name))
    .flatMap((entry) => (entry.isDirectory() ? allPages(join(folder, entry.name)) : [join(folder, entry.name)]))
    .filter((path) => path.endsWith('.md'))

export const proseOf = (page) => textOf(page).replace(CODE_BLOCK, '')

export function blocksOf(page) {
  const text = textOf(page)
  return [...text.matchAll(CODE_BLOCK)].map(({ 1: language, 2: code, index }) => ({
    page,
    line: text.slice(0, index).split('\n').length,
    language,
    code
  }))
}
