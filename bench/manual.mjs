// Puts figures into docs/performance.md, between the marks <!-- bench:name --> and <!-- /bench -->.
import { readFileSync, writeFileSync } from 'node:fs'
import { chart } from './chart.mjs'
import { fromMarkdown, toMarkdown } from './tables.mjs'

const PAGE = new URL('../docs/performance.md', import.meta.url)
const NODE = process.versions.node.split('.')[0]
const SAME_ON_EVERY_NODE = ['size']

/** Names this Node version in the columns, and keeps those that other versions gave for the same rows. */
function besideOtherNodes([[title, ...columns], ...rows], [oldHeading = [], ...oldRows]) {
  const own = `, Node ${NODE}`
  const kept = oldHeading.flatMap((name, index) => (/, Node \d+$/.test(name) && !name.endsWith(own) ? [index] : []))
  const others = (row) => kept.map((index) => row?.[index] ?? '–')
  return [
    [title, ...columns.map((name) => name + own), ...others(oldHeading)],
    ...rows.map((row) => [...row, ...others(oldRows.find(([name]) => name === row[0]))])
  ]
}

export function writeTable(name, table) {
  const page = readFileSync(PAGE, 'utf8')
  const place = new RegExp(`(?<=<!-- bench:${name} -->)[^]*?(?=<!-- /bench -->)`)
  const old = page.match(place)
  if (old === null) throw new Error(`docs/performance.md has no place marked <!-- bench:${name} -->`)
  const whole = SAME_ON_EVERY_NODE.includes(name) ? table : besideOtherNodes(table, fromMarkdown(old[0]))
  writeFileSync(
    PAGE,
    page.replace(place, () => `\n\n${toMarkdown(whole)}\n\n`)
  )
}

export const writeChart = (contests) =>
  writeFileSync(new URL(`benchmark-node-${NODE}.svg`, PAGE), chart(`Node ${NODE}: shorter is better`, contests))
