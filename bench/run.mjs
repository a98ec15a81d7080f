// Runs the benchmarks and prints them as Markdown. With no names it runs all, and draws the chart in docs/.
// Usage: node bench/run.mjs [--rounds 5] [workload | growth | level | stall | scopes | bullmq]...
import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { chart } from './chart.mjs'
import { FLOOR, OURS } from './contenders.mjs'
import { backlogs, longRuns, scopeCosts } from './probes.mjs'
import { workloads } from './workloads.mjs'

const { values, positionals } = parseArgs({
  options: { rounds: { type: 'string', default: '5' } },
  allowPositionals: true
})
const rounds = Number(values.rounds)

const inOwnProcess = (script, ...args) =>
  JSON.parse(
    execFileSync(process.execPath, ['--expose-gc', '--no-warnings', script, ...args], {
      cwd: import.meta.dirname,
      timeout: 600_000
    })
  )

const median = (samples) => [...samples].sort((a, b) => a - b)[samples.length >> 1]
const whole = (figure) => Math.round(figure).toLocaleString('en')

/** The median figure of each name. They take turns, so that a slow spell of the machine falls on all alike. */
function inTurns(names, measure) {
  const samples = names.map(() => [])
  for (let round = 0; round < rounds; round++) names.forEach((name, i) => samples[i].push(measure(name)))
  return Object.fromEntries(names.map((name, i) => [name, median(samples[i].flat())]))
}

function printTable(heading, rows) {
  const lines = [heading, heading.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`)
  console.log(`${lines.join('\n')}\n`)
}

function contest(name) {
  const { contenders, unit, target } = workloads[name]
  const figures = inTurns(Object.keys(contenders), (contender) => inOwnProcess('contest.mjs', name, contender))
  return { name, unit, target, figures }
}

function contestRow({ name, unit, target, figures }) {
  const { [OURS]: ours, [FLOOR]: floor, ...peers } = figures
  const [[best, theirs]] = Object.entries(peers).sort(([, a], [, b]) => a - b)
  const ratio = `${(ours / theirs).toFixed(2)}${ours / theirs > target ? ' (missed)' : ''}`
  return [name, `${whole(ours)} ${unit}`, `${whole(theirs)} (${best})`, whole(floor), ratio, target]
}

function probeTable(kind, names, heading) {
  const figures = inTurns(Object.keys(names), (name) => inOwnProcess('probes.mjs', kind, name))
  printTable(
    heading,
    Object.entries(figures).map(([name, figure]) => [name, whole(figure)])
  )
}

const probes = {
  growth() {
    const rows = Object.keys(backlogs).map((name) => {
      const { 100_000: small, 1_000_000: large } = inTurns(['100000', '1000000'], (size) =>
        inOwnProcess('probes.mjs', 'growth', name, size)
      )
      return [name, whole(small), whole(large), (large / small).toFixed(1)]
    })
    printTable(['Backlog', '100,000 jobs (ms)', '1,000,000 jobs (ms)', 'Growth'], rows)
  },
  level() {
    const megabytes = inOwnProcess('probes.mjs', 'level').map((bytes) => (bytes / 1e6).toFixed(1))
    console.log(`Heap of forEach at each million of ten million items, in MB: ${megabytes.join(', ')}\n`)
  },
  stall: () => probeTable('stall', longRuns, ['A million instant tasks', 'Longest stall (ms)']),
  scopes: () => probeTable('scope', scopeCosts, ['Work', 'ns a task']),
  bullmq() {
    const contenders = ['ours', 'bullmq', 'bullmq, with an id and a priority']
    const rows = ['awaited', 'submitted'].map((name) => {
      const { ours, ...bare } = inTurns(contenders, (contender) => inOwnProcess('bullmq.mjs', name, contender))
      return [
        name,
        whole(ours),
        ...Object.values(bare).flatMap((theirs) => [whole(theirs), (ours / theirs).toFixed(2)])
      ]
    })
    printTable(['Jobs a second', 'Ours', 'Bare BullMQ', 'Ratio', 'With an id and a priority', 'Ratio'], rows)
  }
}

const known = [...Object.keys(workloads), ...Object.keys(probes)]
const chosen = positionals.length > 0 ? positionals : known
if (!(rounds >= 1) || !chosen.every((name) => known.includes(name))) {
  console.error(`Usage: node bench/run.mjs [--rounds 5] [${known.join(' | ')}]...`)
  process.exit(2)
}

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}, ${rounds} rounds\n`)
const contests = chosen.filter((name) => name in workloads).map(contest)
if (contests.length > 0)
  printTable(['Workload', 'Ours', 'Best peer', 'No library', 'Ratio', 'Target'], contests.map(contestRow))
if (contests.length === Object.keys(workloads).length) {
  const major = parseInt(process.versions.node)
  writeFileSync(
    new URL(`../docs/benchmark-node-${major}.svg`, import.meta.url),
    chart(`Node ${major}: shorter is better`, contests)
  )
}
for (const name of chosen) probes[name]?.()
