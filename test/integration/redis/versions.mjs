// Runs the tests of the BullMQ entry point, slow ones included, on each of the versions that it is said to work with.
//
//   npm run test:versions -- [part of a name, such as "valkey" or "oldest"]...
//
// The servers other than the one on the PATH come from conda-forge, so this needs micromamba.
import { execFileSync, spawnSync } from 'node:child_process'
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs'
import { delimiter, join } from 'node:path'

const root = join(import.meta.dirname, '../../..')
const cache = join(root, 'reports/versions')
const COPIED = ['src', 'test', 'property-tests', 'docs', 'dist', 'package.json', 'tsconfig.json', 'jest.config.js']
const output = (command, ...args) => `${execFileSync(command, args, { stdio: ['ignore', 'pipe', 'inherit'] })}`

const range = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).peerDependencies.bullmq
const published = JSON.parse(output('npm', 'view', `bullmq@${range}`, 'version', '--json'))
published.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))

const RUNS = [
  { name: 'oldest BullMQ', bullmq: published[0] },
  { name: 'newest BullMQ', bullmq: published.at(-1) },
  ...['redis-server=6.2', 'redis-server=8', 'valkey-server=9'].map((server) => ({
    name: server,
    server,
    bullmq: published.at(-1)
  }))
]

/** A copy of the project whose own node_modules holds only that BullMQ. The rest is found further up. */
function projectWith(version) {
  const folder = join(cache, `bullmq-${version}`)
  if (!existsSync(join(folder, 'node_modules/bullmq'))) {
    rmSync(folder, { recursive: true, force: true })
    mkdirSync(folder, { recursive: true })
    output('npm', 'install', '--prefix', folder, '--no-save', '--legacy-peer-deps', `bullmq@${version}`)
  }
  for (const name of COPIED) {
    rmSync(join(folder, name), { recursive: true, force: true })
    cpSync(join(root, name), join(folder, name), { recursive: true })
  }
  return folder
}

/** Valkey's package has a `redis-server` too. */
function pathWith(server) {
  if (server === undefined) return process.env.PATH
  const folder = join(cache, server.replace('=', '-'))
  if (!existsSync(folder)) output('micromamba', 'create', '-y', '-q', '-p', folder, '-c', 'conda-forge', server)
  return join(folder, 'bin') + delimiter + process.env.PATH
}

function passes({ name, bullmq, server }) {
  const options = { cwd: projectWith(bullmq), env: { ...process.env, PATH: pathWith(server) } }
  const serverVersion = `${execFileSync('redis-server', ['--version'], options)}`.split(' sha=')[0]
  const tests = ['bullmq/*.test.ts', 'integration/bullmq-*.ts'].flatMap((glob) => ['--testMatch', `**/test/${glob}`])
  const flags = ['--testPathIgnorePatterns=/node_modules/', '--testTimeout=240000', '--maxWorkers=6']
  const jest = [join(root, 'node_modules/jest/bin/jest.js'), ...tests, ...flags]
  const { status } = spawnSync(process.execPath, jest, { ...options, stdio: 'inherit' })
  console.log(`${status === 0 ? 'Passed' : 'FAILED'}: ${name} (BullMQ ${bullmq}, ${serverVersion})`)
  return status === 0
}

const parts = process.argv.slice(2)
const chosen = RUNS.filter(({ name }) => parts.length === 0 || parts.some((part) => name.includes(part)))
if (chosen.length === 0) throw new Error(`Expected part of one of these: ${RUNS.map(({ name }) => name).join(', ')}`)
if (!chosen.map(passes).every(Boolean)) process.exitCode = 1
