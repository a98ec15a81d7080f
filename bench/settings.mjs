// Reads the command line.
import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { OURS } from './contenders.mjs'
import { OWN_DIST } from './library.mjs'
import { workloads } from './workloads.mjs'

const options = {
  samples: { type: 'string' },
  rounds: { type: 'string' },
  only: { type: 'string' },
  case: { type: 'string' },
  dist: { type: 'string', multiple: true, default: [] },
  node: { type: 'string' },
  write: { type: 'boolean' },
  help: { type: 'boolean' }
}

export const usage = (probes) => `Usage: node bench/run.mjs [options] [name]...

With no name, it runs everything.
  Workloads  ${Object.keys(workloads).join(' ')}; or "contests" for all of them
  Probes     ${probes.join(' ')}

  --samples N         samples of each contender, and of scopes (24)
  --rounds N          processes for each case of growth (1) and of stalls (2); the least counts
  --only a,b          beside ours, only contenders with one of these in their name; "ours" for none
  --case a,b          only the cases of a probe with one of these in their name
  --dist [name=]DIR   measure another build too; may be repeated
  --node FILE         run on this Node binary
  --write             put the tables in docs/performance.md, and draw the chart`

function count(option, text) {
  if (text === undefined) return undefined
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`--${option} must be a whole number from 1, not "${text}"`)
  return Number(text)
}

const matching = (parts) => (name) =>
  parts === undefined || parts.split(',').some((part) => name.toLowerCase().includes(part.toLowerCase()))

function build(name, folder, optional) {
  if (!existsSync(join(folder, 'index.js'))) throw new Error(`${folder} holds no build: run "npm run build" for it`)
  return { name, dist: resolve(folder), optional }
}

function otherBuild(text) {
  const [, name, folder] = text.match(/^(?:([^=]+)=)?(.*)$/)
  return build(name ?? folder, folder, true)
}

export function readSettings(probes) {
  const { values, positionals } = parseArgs({ options, allowPositionals: true })
  if (values.help) return { help: true }
  const contests = Object.keys(workloads)
  const known = [...contests, ...probes]
  const named = positionals.flatMap((name) => (name === 'contests' ? contests : name))
  const unknown = named.find((name) => !known.includes(name))
  if (unknown !== undefined) throw new Error(`There is no workload or probe called "${unknown}"`)
  const chosen = named.length > 0 ? [...new Set(named)] : known

  const chosenContests = chosen.filter((name) => contests.includes(name))
  const isPartial = values.only ?? values.case ?? values.dist[0] ?? chosenContests.length % contests.length
  if (values.write && isPartial)
    throw new Error('--write fills whole tables: name all the workloads or none, and give no --only, --case or --dist')

  const samples = count('samples', values.samples) ?? 24
  return {
    contests: chosenContests,
    probes: chosen.filter((name) => probes.includes(name)),
    builds: [build(OURS, OWN_DIST, false), ...values.dist.map(otherBuild)],
    sampling: { samples, warmUps: Math.min(4, samples) },
    rounds: count('rounds', values.rounds),
    wantsContender: matching(values.only),
    wantsCase: matching(values.case),
    node: values.node,
    write: values.write
  }
}
