// Runs the packed library on each Node, Bun and Deno, and compiles the type tests with each TypeScript, that we claim.
// It uses the oldest fp-ts and io-ts in the peer ranges; the test suite uses the newest.
import { cpSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { entryPoints, manifest, pack, projectWith, root, run } from './scratch.mjs'

const NODES = ['20.16.0', '22', '24']
const TYPESCRIPTS = ['5.4', '5', '6', '7']
const MODULE_SETTINGS = [
  { module: 'NodeNext', moduleResolution: 'NodeNext' },
  { module: 'ESNext', moduleResolution: 'Bundler' }
]

const { peerDependencies, peerDependenciesMeta, devDependencies } = manifest
const oldest = ['fp-ts', 'io-ts'].map((name) => `${name}@${peerDependencies[name].replace('^', '')}`)
const others = [...Object.keys(peerDependenciesMeta), '@types/node', '@types/react', 'retry-ts']
const project = projectWith(pack(), ...oldest, ...others.map((name) => `${name}@${devDependencies[name]}`))

const binary = (name, version, command = name) => join(projectWith(`${name}@${version}`), 'node_modules/.bin', command)

const nodes = NODES.map((version) => binary('node', version))
for (const node of nodes) {
  run(project, node, 'one-copy.mjs', ...entryPoints)
  run(project, node, 'laws.mjs')
  run(project, node, 'runtime.mjs')
}
run(project, binary('bun', '1'), 'runtime.mjs')
run(project, binary('deno', '2'), 'run', '--node-modules-dir=manual', '--allow-read', '--allow-env', 'runtime.mjs')
run(root, process.execPath, 'scripts/check-runners.mjs', ...nodes)

cpSync(join(root, 'test/types'), join(project, 'types'), { recursive: true })
cpSync(join(project, 'laws.mjs'), join(project, 'types/laws.mts'))
for (const version of TYPESCRIPTS) {
  const tsc = binary('typescript', version, 'tsc')
  for (const settings of MODULE_SETTINGS) {
    const compilerOptions = {
      ...settings,
      target: 'ES2022',
      types: ['node'],
      jsx: 'react-jsx',
      strict: true,
      exactOptionalPropertyTypes: true,
      declaration: true,
      noEmit: true,
      skipLibCheck: true
    }
    writeFileSync(join(project, 'types/tsconfig.json'), JSON.stringify({ compilerOptions }))
    // The newest Node is the fastest, and keeps the compiler's code between runs.
    run(project, nodes.at(-1), tsc, '-p', 'types')
  }
  console.log(`TypeScript ${version}: the type tests pass`)
}
