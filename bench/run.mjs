// Runs the benchmarks, and prints them as Markdown. `node bench/run.mjs --help` says how.
import { execFileSync, spawnSync } from 'node:child_process'
import { cpus, loadavg } from 'node:os'
import { join } from 'node:path'
import { inDetail, runContest, summary } from './contests.mjs'
import { writeChart, writeTable } from './manual.mjs'
import { growth } from './probes/growth.mjs'
import { level } from './probes/level.mjs'
import { scopes } from './probes/scopes.mjs'
import { size } from './probes/size.mjs'
import { stalls } from './probes/stalls.mjs'
import { readSettings, usage } from './settings.mjs'
import { fromMarkdown, toMarkdown } from './tables.mjs'

const tableFrom = (script) => () =>
  fromMarkdown(
    execFileSync(process.execPath, ['--no-warnings', join(import.meta.dirname, script)], { encoding: 'utf8' })
  )

const probes = { scopes, growth, level, stalls, size, redis: tableFrom('redis.mjs'), bullmq: tableFrom('bullmq.mjs') }

/** The columns of each table that go into the manual. The other tables are for the console. */
const PUBLISHED = { contests: [0, 1, 2], scopes: [0, 1], size: [0, 1, 2], redis: [0, 1, 2, 3], bullmq: [0, 1, 2, 3] }

const print = (table) => console.log(`${toMarkdown(table)}\n`)

async function run(settings) {
  function publish(name, table) {
    print(table)
    if (settings.write && name in PUBLISHED)
      writeTable(
        name,
        table.map((row) => PUBLISHED[name].map((column) => row[column]))
      )
  }
  const machine = `${cpus().length} cores of ${cpus()[0].model}`
  console.log(`Node ${process.versions.node}, ${machine}, load ${loadavg()[0].toFixed(1)}\n`)

  const contests = []
  for (const name of settings.contests) {
    contests.push(await runContest(name, settings))
    print(inDetail(contests.at(-1)))
  }
  if (contests.length > 1) publish('contests', summary(contests))
  if (contests.length > 1 && settings.write) writeChart(contests)
  for (const name of settings.probes) publish(name, await probes[name](settings))
  console.log(`Done in ${Math.round(process.uptime())} s`)
}

function runOn(node) {
  const args = process.argv.slice(1).filter((arg, i, all) => !/^--node(=|$)/.test(arg) && all[i - 1] !== '--node')
  const { status, error } = spawnSync(node, args, { stdio: 'inherit' })
  if (error !== undefined) console.error(`--node ${node} did not start: ${error.message}`)
  process.exitCode = status ?? 1
}

function settingsOrExit() {
  try {
    return readSettings(Object.keys(probes))
  } catch (error) {
    console.error(`${error.message}\n\n${usage(Object.keys(probes))}`)
    process.exit(2)
  }
}

const settings = settingsOrExit()
if (settings.help) console.log(usage(Object.keys(probes)))
else if (settings.node !== undefined) runOn(settings.node)
else await run(settings)
